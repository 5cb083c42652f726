package egta

import "math"

// A precision says how well a payoff is known.
type precision struct {
	samples int
	radius  float64
}

// precisions has one for each cell. A run of one round gives every cell the
// same, and then takes a byte for each.
type precisions struct {
	kinds  []precisionKind
	common precision
	own    []precision
}

type precisionKind uint8

const (
	unsampled precisionKind = iota
	commonPrecision
	ownPrecision
)

func (p *precisions) record(cell int, value precision) {
	if p.common.samples == 0 {
		p.common = value
	}
	if value == p.common {
		p.kinds[cell] = commonPrecision
		return
	}
	if p.own == nil {
		p.own = make([]precision, len(p.kinds))
	}
	p.kinds[cell], p.own[cell] = ownPrecision, value
}

func (p *precisions) precisionOf(cell int) precision {
	switch p.kinds[cell] {
	case commonPrecision:
		return p.common
	case ownPrecision:
		return p.own[cell]
	}
	return precision{0, math.Inf(1)}
}
