// Command hop-range is an acg-host plugin: the cheapest elementary path whose number of arcs lies
// in a range. It is exact.
package main

import (
	"io"
	"log"
	"net"
	"os"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"

	pb "acg-host/hop-range/atomicpb"
)

const maxMessage = 1 << 30

func main() {
	log.SetFlags(0)
	socket, launched := strings.CutPrefix(os.Getenv("ACG_PLUGIN_ADDRESS"), "unix:")
	if !launched {
		log.Fatal("hop-range is a plugin for acg-host, which launches it. " +
			"Name its command in the file given to --plugins.")
	}
	listener, err := net.Listen("unix", socket)
	if err != nil {
		log.Fatal(err)
	}
	server := grpc.NewServer(grpc.MaxRecvMsgSize(maxMessage))
	pb.RegisterAtomicServer(server, &service{})
	healthpb.RegisterHealthServer(server, health.NewServer())
	go func() { log.Fatal(server.Serve(listener)) }()
	// Standard input closes when the host is gone, however it ended.
	_, _ = io.Copy(io.Discard, os.Stdin)
}
