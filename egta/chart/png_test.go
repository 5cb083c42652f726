package chart

import (
	"bytes"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

func TestAMissingLetterIsABoxInPNG(t *testing.T) {
	titled := func(title string) []byte {
		c := &Chart{title: title, size: vg.Point{X: 100, Y: 10}, draw: func(draw.Canvas) {}}
		data, err := c.Encode("png")
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	if got := titled("a甲"); !bytes.Equal(got, titled("a□")) || bytes.Equal(got, titled("a")) {
		t.Error("the letter was not drawn as a box")
	}
}
