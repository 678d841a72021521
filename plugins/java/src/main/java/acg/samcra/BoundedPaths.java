package acg.samcra;

import acg.atomic.v1.AtomicOuterClass.Problem;
import java.util.stream.IntStream;

/** One atomic: the paths between two nodes whose delays add up to the limit or less. */
record BoundedPaths(
    int nodes, int[] tails, int[] heads, int source, int target, double[] delays, double limit) {
  private static final double TOLERANCE = 1e-11;

  static BoundedPaths of(Problem problem) {
    if (problem.getConstraintsCount() != 1
        || !problem.getConstraints(0).getKind().equals("bound")
        || problem.getConstraints(0).hasMin()) {
      throw Packed.refusal("It takes one upper bound at a time.");
    }
    var topology = problem.getTopology();
    var bound = problem.getConstraints(0);
    int nodes = topology.getNodes();
    int[] tails = Packed.positions(topology.getTails(), nodes);
    int[] heads = Packed.positions(topology.getHeads(), nodes);
    double[] delays = Packed.doubles(bound.getValues().getData());
    if (heads.length != tails.length || delays.length != tails.length) {
      throw Packed.refusal("a problem without one tail, head and value for each arc");
    }
    double limit = bound.hasMax() ? bound.getMax() * (1 + TOLERANCE) : Double.POSITIVE_INFINITY;
    return new BoundedPaths(
        nodes, tails, heads, problem.getSource(), problem.getTarget(), delays, limit);
  }

  static double total(double[] values, int[] path) {
    return IntStream.of(path).mapToDouble(arc -> values[arc]).sum();
  }

  int arcs() {
    return tails.length;
  }

  boolean accepts(int[] path) {
    return total(delays, path) <= limit;
  }

  boolean isElementary(int[] path) {
    var visited = IntStream.concat(IntStream.of(source), IntStream.of(path).map(arc -> heads[arc]));
    return visited.distinct().count() == path.length + 1;
  }
}
