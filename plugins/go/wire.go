package main

import (
	"encoding/binary"
	"math"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	pb "acg-host/hop-range/atomicpb"
)

func refusal(format string, values ...any) error {
	return status.Errorf(codes.InvalidArgument, format, values...)
}

// ids unpacks i32s that must each be from 0 to below limit.
func ids(data []byte, limit int) ([]int32, error) {
	values := make([]int32, len(data)/4)
	for i := range values {
		values[i] = int32(binary.LittleEndian.Uint32(data[4*i:]))
		if values[i] < 0 || int(values[i]) >= limit {
			return nil, refusal("%d is not from 0 to %d", values[i], limit-1)
		}
	}
	return values, nil
}

func floats(data []byte) []float64 {
	values := make([]float64, len(data)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
	}
	return values
}

// lists unpacks count lists of arcs.
func lists(rows *pb.Rows, count, arcs int) ([][]int32, error) {
	items, err := ids(rows.GetItems(), arcs)
	if err != nil {
		return nil, err
	}
	lengths, err := ids(rows.GetLengths(), len(items)+1)
	if err != nil {
		return nil, err
	}
	result := make([][]int32, count)
	for i, length := range lengths {
		if i >= count || int(length) > len(items) {
			return nil, refusal("lists whose lengths do not add up to their items")
		}
		result[i], items = items[:length], items[length:]
	}
	return result, nil
}

func appendAnswer(result *pb.SolveResult, a answer) {
	order, rows, found := binary.LittleEndian, result.Solutions, byte(0)
	if a.found {
		found = 1
	}
	result.Found = append(result.Found, found)
	result.Proofs = append(result.Proofs, byte(a.proof))
	result.LowerBounds = order.AppendUint64(result.LowerBounds, math.Float64bits(a.bound))
	rows.Lengths = order.AppendUint32(rows.Lengths, uint32(len(a.path)))
	for _, arc := range a.path {
		rows.Items = order.AppendUint32(rows.Items, uint32(arc))
	}
}
