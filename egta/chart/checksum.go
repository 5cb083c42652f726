package chart

import (
	"fmt"
	"hash/crc32"
	"math"
	"regexp"
	"strings"
)

// A checksum stands for the data of a chart in a saved notebook, so that a check
// can tell other data from another look. Unlike a hash, it moves only a little
// when the numbers are rounded differently.
type checksum struct {
	names uint32
	// Each column of numbers has a weighted sum and a sum of sizes.
	weighted, sizes [5]float64
	rows            int
}

// add takes a row of at most five numbers. No two rows have the same weight, so
// exchanging two numbers changes the sum.
func (c *checksum) add(row ...float64) {
	c.rows++
	_, weight := math.Modf(float64(c.rows) * math.Phi)
	for i, x := range row {
		if finite(x) {
			c.weighted[i] += float64((1 + weight) * x)
			c.sizes[i] += math.Abs(x)
		}
	}
}

// playsNumber matches the end of a playLabel, which saved notebooks know as "firm: 4".
var playsNumber = regexp.MustCompile(` plays ([-+.\d][-+./\de]*[\x00\n])`)

func (c *checksum) addNames(names ...string) {
	c.names = crc32.Update(c.names, crc32.IEEETable, playsNumber.ReplaceAll([]byte(strings.Join(names, "\x00")+"\n"), []byte(": $1")))
}

// element is read by kernel/notebook/internal/compare. Saved notebooks hold it,
// so what a chart adds to its checksum must not change.
func (c *checksum) element() string {
	text := fmt.Sprintf("%08x-%d", c.names, c.rows)
	for i := range c.sizes {
		text += fmt.Sprintf(" %.14g %.14g", c.weighted[i], c.sizes[i])
	}
	return `<metadata class="checksum">` + text + "</metadata>\n"
}

func (fig *figure) checksum() (sum checksum) {
	fig.addTo(&sum)
	return sum
}

func (fig *figure) addTo(sum *checksum) {
	for _, list := range []*names{&fig.series, &fig.panels, fig.across.categories, fig.along.categories} {
		if list != nil {
			sum.addNames(list.list...)
		}
	}
	fig.eachSeries(func(points *[]point) {
		for _, p := range *points {
			sum.add(p.across, p.along, p.lower, p.upper, p.shade)
		}
	})
}
