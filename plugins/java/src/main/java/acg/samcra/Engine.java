package acg.samcra;

import com.google.common.net.InetAddresses;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.opendaylight.algo.impl.Samcra;
import org.opendaylight.graph.impl.ConnectedEdgeImpl;
import org.opendaylight.graph.impl.ConnectedGraphImpl;
import org.opendaylight.graph.impl.ConnectedVertexImpl;
import org.opendaylight.yang.gen.v1.urn.ietf.params.xml.ns.yang.ietf.inet.types.rev130715.Ipv4Address;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.graph.rev220720.Delay;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.graph.rev220720.edge.EdgeAttributesBuilder;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.graph.rev220720.graph.topology.GraphBuilder;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.graph.rev220720.graph.topology.graph.EdgeBuilder;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.graph.rev220720.graph.topology.graph.Vertex;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.graph.rev220720.graph.topology.graph.VertexBuilder;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.graph.rev220720.graph.topology.graph.VertexKey;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.path.computation.rev220324.AddressFamily;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.path.computation.rev220324.ComputationStatus;
import org.opendaylight.yang.gen.v1.urn.opendaylight.params.xml.ns.yang.path.computation.rev220324.get.constrained.path.input.ConstraintsBuilder;
import org.opendaylight.yangtools.yang.common.Uint32;
import org.opendaylight.yangtools.yang.common.Uint64;

/** OpenDaylight's graph and its SAMCRA, unchanged, in the numbering of the contract. */
final class Engine {
  private final ConnectedGraphImpl graph;

  Engine(int nodes) {
    var vertices =
        IntStream.range(0, nodes)
            .mapToObj(node -> new VertexBuilder().setVertexId(id(node)).build())
            .collect(Collectors.toMap(Vertex::key, vertex -> vertex));
    var description = new GraphBuilder().setName("atomic").setVertex(vertices).build();
    graph = new ConnectedGraphImpl(description, null);
  }

  /** The graph's own addEdge writes to a data store, and there is none outside a controller. */
  void addArc(int arc, int tail, int head, int metric, int delay) {
    // A computed path names its hops only by address, so the address holds the arc's number.
    var attributes =
        new EdgeAttributesBuilder()
            .setRemoteAddress(new Ipv4Address(InetAddresses.fromInteger(arc).getHostAddress()))
            .setTeMetric(Uint32.valueOf(metric))
            .setDelay(delay(delay))
            .build();
    var edge =
        new ConnectedEdgeImpl(
            new EdgeBuilder().setEdgeId(id(arc)).setEdgeAttributes(attributes).build());
    edge.setSource(vertex(tail));
    edge.setDestination(vertex(head));
    vertex(tail).addOutput(edge);
    vertex(head).addInput(edge);
  }

  /** The arcs of a path within both bounds, or none if the engine finds none. */
  int[] route(int from, int to, int mostMetric, int mostDelay) {
    var bounds =
        new ConstraintsBuilder()
            .setAddressFamily(AddressFamily.Ipv4)
            .setTeMetric(Uint32.valueOf(mostMetric))
            .setDelay(delay(mostDelay))
            .build();
    var path =
        new Samcra(graph).computeP2pPath(new VertexKey(id(from)), new VertexKey(id(to)), bounds);
    if (path.getStatus() != ComputationStatus.Completed) {
      return new int[0];
    }
    return path.nonnullPathDescription().stream()
        .map(hop -> InetAddresses.forString(hop.getRemoteIpv4().getValue()))
        .mapToInt(InetAddresses::coerceToInteger)
        .toArray();
  }

  private ConnectedVertexImpl vertex(int node) {
    return (ConnectedVertexImpl) graph.getConnectedVertex(id(node).longValue());
  }

  /** OpenDaylight counts from 1. */
  private static Uint64 id(int position) {
    return Uint64.valueOf(position + 1);
  }

  private static Delay delay(int units) {
    return new Delay(Uint32.valueOf(units));
  }
}
