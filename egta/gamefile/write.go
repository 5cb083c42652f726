package gamefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/userfile"
)

// Write saves a value in the format of the path's extension: a *game.Table as
// .nfg or .json, a *game.Log as .json, or a *frame.Frame as .csv, .tsv, .json,
// .parquet or .xlsx. If it fails, an existing file is left as it was.
func Write(ctx context.Context, path string, value any) error {
	var file bytes.Buffer
	if err := encode(ctx, &file, value, extension(path)); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return userfile.Write(path, file.Bytes())
}

func encode(ctx context.Context, w *bytes.Buffer, value any, ext string) error {
	switch value := value.(type) {
	case *game.Table:
		switch ext {
		case ".nfg":
			return writeNFG(ctx, w, value)
		case ".json":
			return writeAnalysisGame(ctx, w, value)
		}
		return errors.New("the name of a game's file must end in .nfg or .json")
	case *game.Log:
		if ext != ".json" {
			return errors.New("the name of a sample game's file must end in .json")
		}
		return writeAnalysisSamples(ctx, w, value)
	case *frame.Frame:
		return encodeFrame(ctx, w, value, ext)
	}
	return errors.New("only a game, a sample game or a frame can be written")
}

func encodeFrame(ctx context.Context, w io.Writer, f *frame.Frame, ext string) error {
	if len(f.Columns()) == 0 && ext != ".json" {
		return errors.New("the frame has no columns")
	}
	switch ext {
	case ".csv":
		return writeDelimited(ctx, w, f, ",")
	case ".tsv":
		return writeDelimited(ctx, w, f, "\t")
	case ".xlsx":
		return writeWorkbook(ctx, w, f)
	case ".parquet":
		return writeParquet(ctx, w, f)
	case ".json":
		data, err := f.MarshalJSON()
		if err == nil {
			_, err = w.Write(append(data, '\n'))
		}
		return err
	}
	return errors.New("the name of a frame's file must end in .csv, .tsv, .json, .parquet or .xlsx")
}
