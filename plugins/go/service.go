package main

import (
	"context"
	"sync"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "acg-host/hop-range/atomicpb"
)

// service is the Atomic service of atomic.proto.
type service struct {
	pb.UnimplementedAtomicServer
	open sync.Map // from an atomic's id to its *problem
}

func (*service) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	return &pb.DescribeResponse{
		Name:             "hop-range",
		Version:          "0.1.0",
		ProtocolVersions: []uint32{1},
		Kinds:            []*pb.Kind{{Name: "bound", OwnMetrics: []string{"hops"}}},
		Exact:            true,
		Abilities: []pb.Ability{
			pb.Ability_ABILITY_CHECK,
			pb.Ability_ABILITY_PREFIX,
			pb.Ability_ABILITY_BANNED,
			pb.Ability_ABILITY_BUDGET,
		},
	}, nil
}

func (s *service) Open(_ context.Context, request *pb.OpenRequest) (*pb.OpenResponse, error) {
	for _, message := range request.Problems {
		p, err := unpackProblem(message)
		if err != nil {
			return nil, err
		}
		s.open.Store(message.Atomic, p)
	}
	return &pb.OpenResponse{}, nil
}

func (s *service) Close(_ context.Context, request *pb.CloseRequest) (*pb.CloseResponse, error) {
	for _, atomic := range request.Atomics {
		s.open.Delete(atomic)
	}
	return &pb.CloseResponse{}, nil
}

func (s *service) Solve(call context.Context, request *pb.SolveRequest) (*pb.SolveResponse, error) {
	const year = 365 * 24 * 3600 // far more would overflow a Duration
	end := time.Now().Add(time.Duration(min(request.Seconds, year) * float64(time.Second)))
	response := &pb.SolveResponse{}
	for done, task := range request.Tasks {
		result, err := s.solveTask(task, budget{call, end}.share(len(request.Tasks)-done))
		if err != nil {
			return nil, err
		}
		response.Results = append(response.Results, result)
	}
	return response, nil
}

func (s *service) solveTask(task *pb.SolveTask, b budget) (*pb.SolveResult, error) {
	p, err := s.held(task.Atomic)
	if err != nil {
		return nil, err
	}
	costs, cutoffs := floats(task.Costs.GetData()), floats(task.Cutoffs)
	if len(costs) != len(p.tails) {
		return nil, refusal("%d costs for %d arcs", len(costs), len(p.tails))
	}
	prefixes, err := lists(task.Prefixes, len(cutoffs), len(costs))
	if err != nil {
		return nil, err
	}
	banned, err := lists(task.Banned, len(cutoffs), len(costs))
	if err != nil {
		return nil, err
	}
	result, searcher := &pb.SolveResult{Solutions: &pb.Rows{}}, newSearcher(p, costs, b)
	for i, cutoff := range cutoffs {
		q := query{prefixes[i], banned[i], cutoff}
		appendAnswer(result, searcher.solve(q, b.share(len(cutoffs)-i)))
	}
	return result, nil
}

func (s *service) Check(_ context.Context, request *pb.CheckRequest) (*pb.CheckResponse, error) {
	response := &pb.CheckResponse{}
	for _, task := range request.Tasks {
		p, err := s.held(task.Atomic)
		if err != nil {
			return nil, err
		}
		paths, err := lists(task.Solutions, len(task.Solutions.GetLengths())/4, len(p.tails))
		if err != nil {
			return nil, err
		}
		verdicts := make([]byte, len(paths))
		for i, path := range paths {
			verdicts[i] = byte(pb.Verdict_VERDICT_REJECTED)
			if p.accepts(len(path)) {
				verdicts[i] = byte(pb.Verdict_VERDICT_ACCEPTED)
			}
		}
		response.Results = append(response.Results, &pb.CheckResult{Verdicts: verdicts})
	}
	return response, nil
}

func (s *service) held(atomic uint64) (*problem, error) {
	if p, ok := s.open.Load(atomic); ok {
		return p.(*problem), nil
	}
	return nil, status.Error(codes.NotFound, "an atomic is not held")
}

// budget is the time for a piece of work. It ends early when the host stops waiting.
type budget struct {
	call context.Context
	end  time.Time
}

func (b budget) expired() bool {
	return b.call.Err() != nil || time.Now().After(b.end)
}

// share is for the next of several jobs. Most are quick, so each may take twice its even share.
func (b budget) share(jobs int) budget {
	if jobs > 2 {
		b.end = time.Now().Add(time.Until(b.end) / time.Duration(jobs) * 2)
	}
	return b
}
