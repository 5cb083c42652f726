package chart

import "math"

// count replaces the points by the number in each category or bin.
func (fig *figure) count(bins int) {
	first, width := -0.5, 1.0
	if fig.across.categories != nil {
		bins = len(fig.across.categories.list)
	} else {
		first, width, bins = fig.binning(bins)
		fig.binWidth = width
	}
	fig.eachSeries(func(points *[]point) {
		counts := make([]float64, bins)
		for _, p := range *points {
			// The nudge keeps 0.3 out of the bin that ends at 3 × 0.1.
			counts[max(0, min(int((p.across-first)/width+1e-9), bins-1))]++
		}
		*points = nil
		for bin, n := range counts {
			if n > 0 {
				*points = append(*points, point{across: first + (float64(bin)+0.5)*width, along: fig.along.position(n), lower: math.NaN(), upper: math.NaN()})
			}
		}
	})
}

// binning divides the data's range into the bins asked for. By default their
// edges are round numbers, and a few whole numbers get a bin each.
func (fig *figure) binning(asked int) (first, width float64, bins int) {
	data, n := axis{log: fig.across.log}, 0
	fig.eachSeries(func(points *[]point) {
		n = max(n, len(*points))
		for _, p := range *points {
			data.include(p.across)
		}
	})
	lo, hi := data.limits(false)
	switch spread := data.hi - data.lo; {
	case spread < (hi-lo)/2: // too narrow to divide
		return lo, hi - lo, 1
	case asked > 0:
		return data.lo, spread / float64(asked), asked
	case !data.fractional && !data.log && spread <= 30:
		return data.lo - 0.5, 1, int(spread) + 1
	}
	power, multiple := roundStep((data.hi - data.lo) / min(60, 3*math.Cbrt(float64(n))))
	width = multiple * math.Pow10(power)
	first = math.Floor(data.lo/width) * width
	return first, width, max(1, int(math.Ceil((data.hi-first)/width-1e-9)))
}
