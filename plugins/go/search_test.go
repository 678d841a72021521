package main

import (
	"slices"
	"testing"
	"time"

	pb "acg-host/hop-range/atomicpb"
)

// ladder has the paths 0-3 (cost 1), 0-1-3 (cost 4) and 0-1-2-3 (cost 7), and a free cycle 1-2-1.
func ladder(t *testing.T, least, most float64) (*searcher, budget) {
	p := newProblem(4, []int32{0, 0, 1, 1, 2, 2}, []int32{3, 1, 3, 2, 3, 1}, 0, 3)
	p.narrow(&least, &most)
	b := budget{t.Context(), time.Now().Add(time.Minute)}
	return newSearcher(p, []float64{1, 2, 2, 0, 5, 0}, b), b
}

func TestAnswers(t *testing.T) {
	const optimal, infeasible = pb.Proof_PROOF_OPTIMAL, pb.Proof_PROOF_INFEASIBLE
	free := query{cutoff: infinity}
	for name, c := range map[string]struct {
		least, most float64
		query       query
		path        []int32
		proof       pb.Proof
	}{
		"the cheapest path":          {0, 9, free, []int32{0}, optimal},
		"a cycle does not add hops":  {3, 9, free, []int32{1, 3, 4}, optimal},
		"fractions round inwards":    {1.5, 2.5, free, []int32{1, 2}, optimal},
		"no path is so long":         {4, 9, free, nil, infeasible},
		"a prefix is followed":       {0, 9, query{[]int32{1, 3}, nil, infinity}, []int32{1, 3, 4}, optimal},
		"a prefix counts as hops":    {0, 2, query{[]int32{1, 3}, nil, infinity}, nil, infeasible},
		"a banned arc is avoided":    {0, 9, query{nil, []int32{0}, infinity}, []int32{1, 2}, optimal},
		"a cutoff gives but a bound": {2, 9, query{cutoff: 4}, nil, pb.Proof_PROOF_LOWER_BOUND},
	} {
		s, b := ladder(t, c.least, c.most)
		if got := s.solve(c.query, b); !slices.Equal(got.path, c.path) || got.proof != c.proof {
			t.Errorf("%s: got %+v, want %v with %v", name, got, c.path, c.proof)
		}
	}
}

func TestAQueryLeavesNoTrace(t *testing.T) {
	s, b := ladder(t, 2, 9)
	s.solve(query{[]int32{1, 3}, []int32{2, 2}, infinity}, b)
	if got := s.solve(query{cutoff: infinity}, b); !slices.Equal(got.path, []int32{1, 2}) {
		t.Errorf("got %+v", got)
	}
}

func TestNoTimeProvesNothing(t *testing.T) {
	s, b := ladder(t, 3, 9)
	b.end = time.Now().Add(-time.Second)
	got := newSearcher(s.problem, s.costs, b).solve(query{cutoff: infinity}, b)
	if got.proof != pb.Proof_PROOF_NOTHING {
		t.Errorf("got %+v", got)
	}
}
