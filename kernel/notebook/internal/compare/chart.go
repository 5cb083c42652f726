package compare

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	checksumElement = regexp.MustCompile(`<metadata class="checksum">(\S+) ([^<]*)</metadata>`)
	viewBox         = regexp.MustCompile(`viewBox="[^"]*"`)
	numberElement   = regexp.MustCompile(`<text [^>]*>(-?\d[-\d.,e+]*)</text>`)
	pathElement     = regexp.MustCompile(`<path [^>]*?(?:fill|stroke)="#(..)(..)(..)"[^>]* d="([^"]*)"`)
)

// charts compares the checksums of two charts' data. A chart of version 0.1 has
// none, so its drawing is compared, as long as it is still laid out as it was.
func charts(saved, now Output) *Mismatch {
	if mismatch := alikeLines(lines(saved.Text), lines(now.Text)); mismatch != nil {
		return mismatch
	}
	same := true
	switch before, after := checksumElement.FindStringSubmatch(saved.SVG), checksumElement.FindStringSubmatch(now.SVG); {
	case before != nil && after != nil:
		same = before[1] == after[1] && sameSums(readLine(before[2], plainNumber).numbers, readLine(after[2], plainNumber).numbers)
	case !Redrawn(saved, now):
		same = prose(numbersIn(saved.SVG), numbersIn(now.SVG)) == nil &&
			(now.isHeatMap() || sameMarks(marksIn(saved.SVG), marksIn(now.SVG)))
	}
	if same {
		return nil
	}
	return &Mismatch{saved.headline(), "a chart of other values"}
}

// Redrawn says that a saved chart has no checksum and another layout, which
// leaves nothing to compare but its description.
func Redrawn(saved, now Output) bool {
	switch {
	case now.SVG == "" || checksumElement.MatchString(saved.SVG):
		return false
	case now.isHeatMap():
		return !strings.HasPrefix(now.Text, strings.TrimSuffix(saved.Text, "]"))
	}
	return saved.Text != now.Text || viewBox.FindString(saved.SVG) != viewBox.FindString(now.SVG)
}

// A heat map is compared by the numbers written on it, whatever its layout.
func (o Output) isHeatMap() bool { return strings.Contains(o.Text, "heat map of") }

// sameSums takes pairs: a weighted sum of some numbers, then the sum of their sizes.
func sameSums(a, b []float64) bool {
	if len(a) != len(b) {
		return false
	}
	for i := 0; i+1 < len(a); i += 2 {
		tolerance := 100 * roundingError * max(a[i+1], b[i+1], 1)
		if math.Abs(a[i]-b[i]) > tolerance || math.Abs(a[i+1]-b[i+1]) > tolerance {
			return false
		}
	}
	return true
}

// numbersIn gives each number that is written on a chart a line with words of
// its own, so that their order does not count.
func numbersIn(svg string) []line {
	var all []line
	for _, match := range numberElement.FindAllStringSubmatch(svg, -1) {
		all = append(all, line{words: match[1], numbers: readLine(match[1], proseNumber).numbers})
	}
	return all
}

// marksIn lists the coordinates of what is drawn in colour. Axes and grids are grey.
func marksIn(svg string) []float64 {
	var coordinates []float64
	for _, match := range pathElement.FindAllStringSubmatch(svg, -1) {
		if match[1] == match[2] && match[2] == match[3] {
			continue
		}
		for _, text := range plainNumber.FindAllString(match[4], -1) {
			x, _ := strconv.ParseFloat(text, 64)
			coordinates = append(coordinates, x)
		}
	}
	return coordinates
}

// sameMarks allows for the rounding of coordinates to tenths of a point.
func sameMarks(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 0.15 })
}
