package game

// Rounded reports whether a cell holds a rational that its float does not
// determine, so that only Exact can tell it from its neighbours.
func (t *Table) Rounded(cell int) bool { return t.exact[cell] != nil }
