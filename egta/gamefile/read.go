// Package gamefile reads and writes games and tables in the formats that people
// already have: Gambit's .nfg, gameanalysis JSON, CSV, TSV, whitespace-separated
// text, xlsx and Parquet.
package gamefile

import (
	"context"
	"fmt"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/decode"
)

// ReadGame reads an .nfg or gameanalysis JSON file. For a sample game it gives
// the means. A payoff that the file lacks is unknown.
func ReadGame(ctx context.Context, path string) (*game.Table, error) {
	value, err := read(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if log, ok := value.(*game.Log); ok {
		return log.Means(), nil
	}
	return value.(*game.Table), nil
}

func read(ctx context.Context, path string) (any, error) {
	data, err := load(path)
	if err != nil {
		return nil, err
	}
	text, err := decode.Text(data)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		return parseAnalysis(ctx, text)
	}
	return parseNFG(ctx, text)
}
