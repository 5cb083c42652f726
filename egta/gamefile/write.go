package gamefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/gameformat"
	"github.com/nashbook/nashbook/egta/gamefile/internal/table"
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
			return gameformat.WriteNFG(ctx, w, value)
		case ".json":
			return gameformat.WriteAnalysisGame(ctx, w, value)
		}
		return errors.New("the name of a game's file must end in .nfg or .json")
	case *game.Log:
		if ext != ".json" {
			return errors.New("the name of a sample game's file must end in .json")
		}
		return gameformat.WriteAnalysisSamples(ctx, w, value)
	case *frame.Frame:
		return table.Write(ctx, w, value, ext)
	}
	return errors.New("only a game, a sample game or a frame can be written")
}
