package acg.samcra;

import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * Completes a prefix with the engine.
 *
 * <p>SAMCRA looks for a path within all of its bounds, not for the cheapest. So each path that it
 * finds becomes the next bound on the cost. It works on rounded metrics, so each path is checked
 * here, and its finding none proves nothing.
 */
final class Completion {
  // The whole numbers that stand for the cost and the delay that are left.
  private static final int COST_UNITS = 100_000_000;
  private static final int DELAY_UNITS = 10_000_000; // OpenDaylight's delays have 24 bits
  private static final int MOST_RUNS = 32;

  private Completion() {}

  static Optional<int[]> find(
      BoundedPaths problem,
      double[] costs,
      int[] prefix,
      int[] banned,
      double cutoff,
      BooleanSupplier expired) {
    var closed = new boolean[problem.arcs()];
    var visited = new boolean[problem.nodes()];
    IntStream.of(banned).forEach(arc -> closed[arc] = true);
    IntStream.of(prefix).forEach(arc -> visited[problem.tails()[arc]] = true);
    int start = prefix.length == 0 ? problem.source() : problem.heads()[prefix[prefix.length - 1]];
    double paid = BoundedPaths.total(costs, prefix);
    if (paid >= cutoff
        || !problem.accepts(prefix)
        || !problem.isElementary(prefix)
        || IntStream.of(prefix).anyMatch(arc -> closed[arc])) {
      return Optional.empty();
    }
    if (start == problem.target()) {
      return Optional.of(prefix);
    }

    double delayLeft = problem.limit() - BoundedPaths.total(problem.delays(), prefix);
    int[] usable =
        IntStream.range(0, problem.arcs())
            .filter(arc -> !closed[arc] && !visited[problem.heads()[arc]])
            .filter(arc -> costs[arc] < cutoff - paid && problem.delays()[arc] <= delayLeft)
            .toArray();
    double costLeft = Math.min(cutoff - paid, BoundedPaths.total(costs, usable));
    var engine = new Engine(problem.nodes());
    var metrics = new int[problem.arcs()];
    for (int arc : usable) {
      metrics[arc] = 1 + scaled(costs[arc], costLeft, COST_UNITS); // the engine overlooks a 0
      int delay = scaled(problem.delays()[arc], delayLeft, DELAY_UNITS);
      engine.addArc(arc, problem.tails()[arc], problem.heads()[arc], metrics[arc], delay);
    }

    int[] best = null;
    int mostCost = COST_UNITS + problem.nodes();
    for (int run = 0; run < MOST_RUNS && mostCost > 0; run++) {
      int[] rest = engine.route(start, problem.target(), mostCost, DELAY_UNITS);
      if (rest.length == 0) {
        break;
      }
      int[] path = IntStream.concat(IntStream.of(prefix), IntStream.of(rest)).toArray();
      if (problem.accepts(path) && problem.isElementary(path)) {
        best = path;
      }
      mostCost = IntStream.of(rest).map(arc -> metrics[arc]).sum() - 1;
      if (expired.getAsBoolean()) {
        break;
      }
    }
    return Optional.ofNullable(best);
  }

  private static int scaled(double value, double whole, int units) {
    return value == 0 ? 0 : (int) (value / whole * units);
  }
}
