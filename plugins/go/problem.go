package main

import (
	"math"

	pb "acg-host/hop-range/atomicpb"
)

const tolerance = 1e-11

// problem is one atomic. It never changes once opened, so calls share it without a lock.
type problem struct {
	tails, heads   []int32
	out            [][]int32 // the arcs that leave each node
	source, target int32
	least, most    int // hops
}

// newProblem takes any number of hops, which for an elementary path is fewer than its nodes.
func newProblem(nodes int, tails, heads []int32, source, target int32) *problem {
	out := make([][]int32, nodes)
	for arc, tail := range tails {
		out[tail] = append(out[tail], int32(arc))
	}
	return &problem{tails, heads, out, source, target, 0, nodes - 1}
}

// narrow intersects the range with that of one more constraint.
func (p *problem) narrow(least, most *float64) {
	nodes := float64(len(p.out))
	if least != nil {
		p.least = max(p.least, int(min(nodes, math.Ceil(*least*(1-tolerance)))))
	}
	if most != nil {
		p.most = min(p.most, int(min(nodes, math.Floor(*most*(1+tolerance)))))
	}
}

func (p *problem) accepts(hops int) bool {
	return p.least <= hops && hops <= p.most
}

func unpackProblem(message *pb.Problem) (*problem, error) {
	topology := message.GetTopology()
	nodes := topology.GetNodes()
	tails, err := ids(topology.GetTails(), int(nodes))
	if err != nil {
		return nil, err
	}
	heads, err := ids(topology.GetHeads(), int(nodes))
	if err != nil {
		return nil, err
	}
	if len(tails) != len(heads) || max(message.Source, message.Target) >= nodes {
		return nil, refusal("a topology that lacks an end point, or the end of an arc")
	}
	p := newProblem(int(nodes), tails, heads, int32(message.Source), int32(message.Target))
	for _, constraint := range message.Constraints {
		if constraint.Kind != "bound" || constraint.Metric != "hops" {
			return nil, refusal("hop-range takes only bounds on hops.")
		}
		p.narrow(constraint.Min, constraint.Max)
	}
	return p, nil
}
