package main

import (
	"cmp"
	"math"
	"slices"

	pb "acg-host/hop-range/atomicpb"
)

type query struct {
	prefix, banned []int32
	cutoff         float64
}

type answer struct {
	path  []int32
	found bool
	proof pb.Proof
	bound float64
}

// searcher answers queries under one cost vector by depth-first branch and bound.
type searcher struct {
	*problem
	costs   []float64
	shared  *bounds // nil if there is no time, or the range is empty
	visited []bool

	// The query in hand.
	table  *bounds
	budget budget
	steps  int // left before the search stops
	path   []int32
	best   answer
	limit  float64 // only paths below it matter
}

func newSearcher(p *problem, costs []float64, b budget) *searcher {
	s := &searcher{problem: p, costs: costs, visited: make([]bool, len(p.out))}
	if p.least <= p.most {
		s.shared = newBounds(p, costs, b)
	}
	return s
}

func (s *searcher) solve(q query, b budget) answer {
	if s.least > s.most || len(q.prefix) > s.most {
		return answer{proof: pb.Proof_PROOF_INFEASIBLE}
	}
	if s.shared == nil {
		return answer{}
	}
	defer s.ban(q.banned)()
	node, cost := s.source, 0.0
	for _, arc := range q.prefix {
		s.visited[node] = true
		node, cost = s.heads[arc], cost+s.costs[arc]
	}
	defer func() {
		for _, arc := range q.prefix {
			s.visited[s.tails[arc]] = false
		}
	}()
	s.path, s.best, s.limit, s.budget = slices.Clone(q.prefix), answer{}, q.cutoff, b

	// The shared table knows nothing of this prefix and these bans. A table that does costs a few
	// passes over the arcs, so it is built only once the search has spent about that much.
	s.table, s.steps = s.shared, len(s.costs)
	finished := s.extend(node, cost)
	if !finished {
		if table := newBounds(s.problem, s.usableCosts(), b); table != nil {
			s.table, s.steps = table, math.MaxInt
			finished = s.extend(node, cost)
		}
	}

	bound := s.limit
	if !finished {
		bound = min(bound, cost+s.table.row(len(q.prefix))[node].best)
	}
	switch {
	case finished && s.best.found:
		s.best.proof = pb.Proof_PROOF_OPTIMAL
	case bound == infinity:
		s.best.proof = pb.Proof_PROOF_INFEASIBLE
	default:
		s.best.proof, s.best.bound = pb.Proof_PROOF_LOWER_BOUND, bound
	}
	return s.best
}

// ban strikes arcs out, and returns the function that puts them back.
func (s *searcher) ban(arcs []int32) func() {
	saved := make([]float64, len(arcs))
	for i, arc := range arcs {
		saved[i], s.costs[arc] = s.costs[arc], infinity
	}
	return func() {
		for i, arc := range slices.Backward(arcs) {
			s.costs[arc] = saved[i]
		}
	}
}

// usableCosts also strikes out the arcs that lead back into the prefix.
func (s *searcher) usableCosts() []float64 {
	costs := slices.Clone(s.costs)
	for arc, head := range s.heads {
		if s.visited[head] {
			costs[arc] = infinity
		}
	}
	return costs
}

// extend tries every completion of s.path that could beat the limit. False means it was stopped.
func (s *searcher) extend(node int32, cost float64) bool {
	hops := len(s.path)
	if node == s.target {
		if s.accepts(hops) && cost < s.limit {
			s.best, s.limit = answer{path: slices.Clone(s.path), found: true}, cost
		}
		return true
	}
	if hops == s.most {
		return true
	}
	if s.steps--; s.steps < 0 || s.steps%256 == 0 && s.budget.expired() {
		return false
	}
	s.visited[node] = true
	defer func() { s.visited[node] = false }()

	rest := s.table.row(hops + 1)
	promise := func(arc int32) float64 { return cost + s.costs[arc] + rest[s.heads[arc]].after(node) }
	arcs := slices.DeleteFunc(slices.Clone(s.out[node]), func(arc int32) bool {
		return s.visited[s.heads[arc]]
	})
	slices.SortFunc(arcs, func(a, b int32) int { return cmp.Compare(promise(a), promise(b)) })
	for _, arc := range arcs {
		if promise(arc) >= s.limit {
			break
		}
		s.path = append(s.path, arc)
		finished := s.extend(s.heads[arc], cost+s.costs[arc])
		s.path = s.path[:hops]
		if !finished {
			return false
		}
	}
	return true
}
