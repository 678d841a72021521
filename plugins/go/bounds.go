package main

import (
	"math"
	"slices"
)

// mostCells limits each half of a table. Beyond it the bounds are weaker, and still bounds.
const mostCells = 1 << 24

var infinity = math.Inf(1)

// bounds holds the cost of the cheapest walk from each node to the target that brings the hops
// into the range. A walk may repeat nodes, so no path is cheaper.
type bounds struct {
	most   int
	within [][]float64 // [r]: at most r more hops. The last row serves for every larger r.
	short  [][]float64 // [k]: the path is k + 1 hops short of least
	least  int
}

// row is for paths that have come so many hops, which is at most the most allowed.
func (t *bounds) row(hops int) []float64 {
	if hops < t.least {
		return t.short[t.least-hops-1]
	}
	return t.within[min(t.most-hops, len(t.within)-1)]
}

// newBounds is Bellman-Ford, a row for each hop. It returns nil if the time runs out.
func newBounds(p *problem, costs []float64, b budget) *bounds {
	mostRows := max(1, mostCells/len(p.out))
	nowhere := slices.Repeat([]float64{infinity}, len(p.out))
	arrived := slices.Clone(nowhere)
	arrived[p.target] = 0
	t := &bounds{most: p.most, least: min(p.least, mostRows), within: [][]float64{arrived}}

	for len(t.within) <= p.most {
		last := t.within[len(t.within)-1]
		next := oneHopBack(p, costs, last, arrived)
		if slices.Equal(next, last) {
			break
		}
		if b.expired() {
			return nil
		}
		if len(t.within) > mostRows {
			t.within = t.within[:mostRows]
		}
		t.within = append(t.within, next)
	}
	for hops := t.least; hops > 0; hops-- {
		if b.expired() {
			return nil
		}
		t.short = append(t.short, oneHopBack(p, costs, t.row(hops), nowhere))
	}
	return t
}

// oneHopBack lowers a copy of start by the walks that take one arc and then go on at cost after.
func oneHopBack(p *problem, costs, after, start []float64) []float64 {
	row := slices.Clone(start)
	for arc, tail := range p.tails {
		if head := p.heads[arc]; tail != p.target && head != tail && head != p.source {
			row[tail] = min(row[tail], costs[arc]+after[head])
		}
	}
	return row
}
