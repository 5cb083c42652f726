package chart

import (
	"fmt"
	"html"
	"image/color"
	"math"
	"strconv"
	"strings"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// svgCanvas writes SVG that is small enough to keep in a notebook and is the
// same on every machine, which gonum's is not: it rounds to tenths of a point,
// and merges shapes that look alike. y is negated, since SVG's points down.
type svgCanvas struct {
	// Charts never translate, scale or draw images, so those methods are left nil.
	vg.Canvas

	pen
	saved []pen
	body  strings.Builder
	// open is the attributes of the path that is still taking shapes.
	open string
	// crisp turns off the smoothing of edges, which leaves seams between tiles.
	crisp bool
}

type pen struct {
	color    color.NRGBA
	width    vg.Length
	dashes   []vg.Length
	rotation float64
}

func newSVG() *svgCanvas { return &svgCanvas{pen: pen{color: ink, width: 1}} }

func (s *svgCanvas) document(size vg.Point, description string) string {
	s.closePath()
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]spt" height="%[2]spt" viewBox="0 -%[2]s %[1]s %[2]s" role="img" `+
		`font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n<title>%s</title>\n%s</svg>\n",
		tenths(size.X), tenths(size.Y), html.EscapeString(description), s.body.String())
}

func (s *svgCanvas) SetLineWidth(width vg.Length)                { s.width = width }
func (s *svgCanvas) SetLineDash(dashes []vg.Length, _ vg.Length) { s.dashes = dashes }
func (s *svgCanvas) SetColor(c color.Color)                      { s.color = color.NRGBAModel.Convert(c).(color.NRGBA) }
func (s *svgCanvas) Rotate(radians float64)                      { s.rotation += radians }
func (s *svgCanvas) Push()                                       { s.saved = append(s.saved, s.pen) }
func (s *svgCanvas) Pop()                                        { s.pen, s.saved = s.saved[len(s.saved)-1], s.saved[:len(s.saved)-1] }
func (s *svgCanvas) Fill(p vg.Path)                              { s.path(s.paint("fill"), p) }

func (s *svgCanvas) Stroke(p vg.Path) {
	if s.width <= 0 {
		return
	}
	attributes := ` fill="none"` + s.paint("stroke") + ` stroke-width="` + tenths(s.width) + `"`
	if len(s.dashes) > 0 {
		attributes += ` stroke-dasharray="` + tenths(s.dashes...) + `"`
	}
	s.path(attributes, p)
}

func (s *svgCanvas) FillString(face font.Face, at vg.Point, text string) {
	s.closePath()
	attributes := s.paint("fill")
	if face.Font.Weight == xfont.WeightBold {
		attributes += ` font-weight="bold"`
	}
	if s.rotation != 0 {
		attributes += fmt.Sprintf(` transform="rotate(%.0f)"`, -s.rotation*180/math.Pi)
	}
	fmt.Fprintf(&s.body, `<text x="%s" y="%s" font-size="%s"%s>%s</text>`+"\n",
		tenths(at.X), tenths(-at.Y), tenths(face.Font.Size), attributes, html.EscapeString(text))
}

func (s *svgCanvas) paint(property string) string {
	attributes := fmt.Sprintf(` %s="%s"`, property, hex(s.color))
	if s.crisp {
		attributes += ` shape-rendering="crispEdges"`
	}
	if s.color.A < 255 {
		attributes += fmt.Sprintf(` %s-opacity="%.2f"`, property, float64(s.color.A)/255)
	}
	return attributes
}

// path keeps translucent shapes apart, so that they darken where they overlap.
func (s *svgCanvas) path(attributes string, p vg.Path) {
	if attributes != s.open || s.color.A < 255 {
		s.closePath()
		s.open = attributes
		s.body.WriteString("<path" + attributes + ` d="`)
	}
	var from vg.Point
	for _, part := range p {
		s.body.WriteString(segment(from, part))
		from = part.Pos
	}
}

func (s *svgCanvas) closePath() {
	if s.open != "" {
		s.body.WriteString("\"/>\n")
		s.open = ""
	}
}

func segment(from vg.Point, part vg.PathComp) string {
	to := part.Pos
	switch part.Type {
	case vg.MoveComp:
		return "M" + tenths(to.X, -to.Y)
	case vg.CloseComp:
		return "Z"
	case vg.CurveComp: // always quadratic
		return "Q" + tenths(part.Control[0].X, -part.Control[0].Y, to.X, -to.Y)
	case vg.ArcComp: // always a whole circle, from its rightmost point
		half := "a" + tenths(part.Radius, part.Radius) + " 0 1 0 "
		return half + tenths(-2*part.Radius, 0) + half + tenths(2*part.Radius, 0)
	}
	switch x, y := tenths(to.X), tenths(-to.Y); {
	case x == tenths(from.X):
		return "V" + y
	case y == tenths(-from.Y):
		return "H" + x
	default:
		return "L" + x + " " + y
	}
}

// tenths rounds just off the half, where layouts often land, so that the last
// bit of a machine's arithmetic does not decide the digit.
func tenths(lengths ...vg.Length) string {
	texts := make([]string, len(lengths))
	for i, length := range lengths {
		texts[i] = strconv.FormatFloat(math.Floor(length.Points()*10+0.500001)/10, 'f', -1, 64)
	}
	return strings.Join(texts, " ")
}

// setCrisp does nothing on a canvas of another format.
func setCrisp(c vg.Canvas, crisp bool) {
	switch c := c.(type) {
	case draw.Canvas:
		setCrisp(c.Canvas, crisp)
	case *svgCanvas:
		c.crisp = crisp
	}
}
