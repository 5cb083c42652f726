package frame

import (
	"math"
	"slices"
)

// Describe gives one row for each column of numbers: the count of its known
// values, and their mean, sample standard deviation, extremes and quartiles.
func (f *Frame) Describe() *Frame {
	statistics := []string{"mean", "sd", "min", "q1", "median", "q3", "max"}
	names, counts, values := []string{}, []int{}, make([][]float64, len(statistics))
	for _, c := range f.columns {
		numbers, err := (&Frame{columns: []Column{c}}).Numbers(c.Name)
		if err != nil {
			continue
		}
		known := slices.DeleteFunc(slices.Clone(numbers), math.IsNaN)
		slices.Sort(known)
		names, counts = append(names, c.Name), append(counts, len(known))
		mean, sd := moments(known)
		values[0], values[1] = append(values[0], mean), append(values[1], sd)
		for quarter := range 5 {
			values[2+quarter] = append(values[2+quarter], quantile(known, float64(quarter)/4))
		}
	}
	columns := []Column{{"column", names}, {"count", counts}}
	for i, name := range statistics {
		columns = append(columns, Column{name, values[i]})
	}
	return Must(columns...)
}

func moments(values []float64) (mean, sd float64) {
	n, squares := float64(len(values)), 0.0
	for _, x := range values {
		mean += x
	}
	mean /= n
	for _, x := range values {
		squares += float64((x - mean) * (x - mean))
	}
	return mean, math.Sqrt(squares / max(n-1, 0))
}

// quantile interpolates between neighbours, as R and NumPy do by default.
func quantile(sorted []float64, share float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, fraction := math.Modf(share * float64(len(sorted)-1))
	below := sorted[int(whole)]
	if fraction == 0 {
		return below
	}
	return float64(below*(1-fraction)) + float64(sorted[int(whole)+1]*fraction)
}
