package main

import (
	"math"
	"slices"
)

// mostCells limits each half of a table. Beyond it the bounds are weaker, and still bounds.
const mostCells = 1 << 22

var infinity = math.Inf(1)

// onward is the cheapest walk from a node, and the cheapest that goes to another node first.
type onward struct {
	best, second float64
	via          int32 // where best goes first
}

// after is the cost for one who came from previous, and may not turn straight back.
func (o onward) after(previous int32) float64 {
	if o.via == previous {
		return o.second
	}
	return o.best
}

func (o *onward) offer(cost float64, via int32) {
	switch {
	case via == o.via:
		o.best = min(o.best, cost)
	case cost < o.best:
		*o = onward{cost, o.best, via}
	default:
		o.second = min(o.second, cost)
	}
}

// bounds holds the cheapest walks from each node to the target that bring the hops into the range.
// A walk may repeat nodes, so no path is cheaper. It never turns straight back, or it would gain
// hops by shuttling over the cheapest link and the bounds would be of little use.
type bounds struct {
	most   int
	within [][]onward // [r]: at most r more hops. The last row serves for every larger r.
	short  [][]onward // [k]: the path is k + 1 hops short of least
	least  int
}

// row is for paths that have come so many hops, which is at most the most allowed.
func (t *bounds) row(hops int) []onward {
	if hops < t.least {
		return t.short[t.least-hops-1]
	}
	return t.within[min(t.most-hops, len(t.within)-1)]
}

// newBounds is Bellman-Ford, a row for each hop. It returns nil if the time runs out.
func newBounds(p *problem, costs []float64, b budget) *bounds {
	mostRows := max(1, mostCells/len(p.out))
	nowhere := slices.Repeat([]onward{{infinity, infinity, -1}}, len(p.out))
	arrived := slices.Clone(nowhere)
	arrived[p.target] = onward{0, 0, -1}
	t := &bounds{most: p.most, least: min(p.least, mostRows), within: [][]onward{arrived}}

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

// oneHopBack lowers a copy of start by the walks that take one arc and then go on as in rest.
func oneHopBack(p *problem, costs []float64, rest, start []onward) []onward {
	row := slices.Clone(start)
	for arc, tail := range p.tails {
		if head := p.heads[arc]; tail != p.target && head != tail && head != p.source {
			row[tail].offer(costs[arc]+rest[head].after(tail), head)
		}
	}
	return row
}
