package chart

import (
	"strings"

	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pngCanvas shows a box for a letter that the fonts lack, which gonum would leave out.
type pngCanvas struct{ vg.Canvas }

func (c pngCanvas) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	c.Canvas.FillString(face, at, strings.Map(func(letter rune) rune {
		if glyph, _ := face.Face.GlyphIndex(&buffer, letter); glyph == 0 {
			return '□'
		}
		return letter
	}, text))
}
