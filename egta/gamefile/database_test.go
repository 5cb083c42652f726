package gamefile_test

import (
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/gamefile"
)

func TestAStoreOfSamplesIsNamedForWhatItIs(t *testing.T) {
	_, err := gamefile.Read(t.Context(), "../simulator/testdata/version2.sqlite", gamefile.Options{})
	if err == nil || !strings.Contains(err.Error(), "this is a store of samples") {
		t.Errorf("got the error %v", err)
	}
}
