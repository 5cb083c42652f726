package chart

import (
	"image/color"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas mends two faults of gonum's PDF canvas.
type pdfCanvas struct{ vg.Canvas }

// SetColor undoes the multiplication by alpha, which would turn bands grey.
func (c pdfCanvas) SetColor(paint color.Color) {
	c.Canvas.SetColor(color.RGBA(color.NRGBAModel.Convert(paint).(color.NRGBA)))
}

// FillString draws letters as shapes. As text, all beyond ASCII would be
// garbled, ε and δ included.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	const em = fixed.Int26_6(2048)
	place := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / vg.Length(em)))
	}
	var path vg.Path
	var buffer sfnt.Buffer
	for _, letter := range text {
		// The fonts are built in, and a letter that they lack is drawn as a box.
		glyph, _ := face.Face.GlyphIndex(&buffer, letter)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		for _, s := range segments {
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(place(s.Args[0]))
			case sfnt.SegmentOpLineTo:
				path.Line(place(s.Args[0]))
			default: // TrueType has only quadratic curves; PDF has only cubic ones
				from, control, to := path[len(path)-1].Pos, place(s.Args[0]).Scale(2), place(s.Args[1])
				path.CubeTo(from.Add(control).Scale(1.0/3), to.Add(control).Scale(1.0/3), to)
			}
		}
		at.X += face.Width(string(letter))
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
