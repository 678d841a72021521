package acg.samcra;

import acg.atomic.v1.AtomicGrpc;
import acg.atomic.v1.AtomicOuterClass.*;
import com.google.protobuf.ByteString;
import io.grpc.Context;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** The Atomic service of atomic.proto. It gives paths and verdicts, and never a proof. */
final class AtomicService extends AtomicGrpc.AtomicImplBase {
  private final Map<Long, BoundedPaths> open = new ConcurrentHashMap<>();

  @Override
  public void describe(DescribeRequest request, StreamObserver<DescribeResponse> reply) {
    var description =
        DescribeResponse.newBuilder()
            .setName("samcra")
            .setVersion("0.1.0")
            .addProtocolVersions(1)
            .addKinds(Kind.newBuilder().setName("bound").setMaxCount(1).setUpperOnly(true))
            .addAllAbilities(
                List.of(
                    Ability.ABILITY_CHECK,
                    Ability.ABILITY_PREFIX,
                    Ability.ABILITY_BANNED,
                    Ability.ABILITY_BUDGET));
    answer(reply, description::build);
  }

  @Override
  public void open(OpenRequest request, StreamObserver<OpenResponse> reply) {
    answer(
        reply,
        () -> {
          for (Problem problem : request.getProblemsList()) {
            open.put(problem.getAtomic(), BoundedPaths.of(problem));
          }
          return OpenResponse.getDefaultInstance();
        });
  }

  @Override
  public void close(CloseRequest request, StreamObserver<CloseResponse> reply) {
    request.getAtomicsList().forEach(open::remove);
    answer(reply, CloseResponse::getDefaultInstance);
  }

  @Override
  public void solve(SolveRequest request, StreamObserver<SolveResponse> reply) {
    long began = System.nanoTime();
    Context call = Context.current();
    BooleanSupplier expired =
        () -> call.isCancelled() || (System.nanoTime() - began) * 1e-9 >= request.getSeconds();
    var results = request.getTasksList().stream().map(task -> solveTask(task, expired));
    answer(reply, () -> SolveResponse.newBuilder().addAllResults(results.toList()).build());
  }

  @Override
  public void check(CheckRequest request, StreamObserver<CheckResponse> reply) {
    var results = request.getTasksList().stream().map(this::checkTask);
    answer(reply, () -> CheckResponse.newBuilder().addAllResults(results.toList()).build());
  }

  private SolveResult solveTask(SolveTask task, BooleanSupplier expired) {
    BoundedPaths problem = held(task.getAtomic());
    double[] costs = Packed.doubles(task.getCosts().getData());
    if (costs.length != problem.arcs()) {
      throw Packed.refusal(costs.length + " costs for " + problem.arcs() + " arcs");
    }
    double[] cutoffs = Packed.doubles(task.getCutoffs());
    int[][] prefixes = Packed.lists(task.getPrefixes(), cutoffs.length, problem.arcs());
    int[][] banned = Packed.lists(task.getBanned(), cutoffs.length, problem.arcs());
    var found = new byte[cutoffs.length];
    var paths = new int[cutoffs.length][];
    Arrays.fill(paths, new int[0]);
    for (int row = 0; row < cutoffs.length && !expired.getAsBoolean(); row++) {
      var path = Completion.find(problem, costs, prefixes[row], banned[row], cutoffs[row], expired);
      if (path.isPresent()) {
        found[row] = 1;
        paths[row] = path.get();
      }
    }
    return SolveResult.newBuilder()
        .setFound(ByteString.copyFrom(found))
        .setSolutions(Packed.rows(paths))
        .build();
  }

  private CheckResult checkTask(CheckTask task) {
    BoundedPaths problem = held(task.getAtomic());
    var verdicts = new byte[task.getSolutions().getLengths().size() / Integer.BYTES];
    int[][] paths = Packed.lists(task.getSolutions(), verdicts.length, problem.arcs());
    for (int row = 0; row < paths.length; row++) {
      var verdict =
          problem.accepts(paths[row]) ? Verdict.VERDICT_ACCEPTED : Verdict.VERDICT_REJECTED;
      verdicts[row] = (byte) verdict.getNumber();
    }
    return CheckResult.newBuilder().setVerdicts(ByteString.copyFrom(verdicts)).build();
  }

  private BoundedPaths held(long atomic) {
    BoundedPaths problem = open.get(atomic);
    if (problem == null) {
      throw Status.NOT_FOUND.withDescription("an atomic is not held").asRuntimeException();
    }
    return problem;
  }

  private static <T> void answer(StreamObserver<T> reply, Supplier<T> work) {
    try {
      reply.onNext(work.get());
      reply.onCompleted();
    } catch (StatusRuntimeException status) {
      reply.onError(status);
    }
  }
}
