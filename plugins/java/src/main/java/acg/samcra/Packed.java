package acg.samcra;

import acg.atomic.v1.AtomicOuterClass.Rows;
import com.google.protobuf.ByteString;
import io.grpc.Status;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.IntStream;

/** The contract's packed little-endian arrays. */
final class Packed {
  private Packed() {}

  static RuntimeException refusal(String words) {
    return Status.INVALID_ARGUMENT.withDescription(words).asRuntimeException();
  }

  static double[] doubles(ByteString data) {
    var values = new double[data.size() / Double.BYTES];
    data.asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN).asDoubleBuffer().get(values);
    return values;
  }

  /** Numbers from 0 to below {@code end}. */
  static int[] positions(ByteString data, int end) {
    var values = new int[data.size() / Integer.BYTES];
    data.asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN).asIntBuffer().get(values);
    if (IntStream.of(values).anyMatch(value -> value < 0 || value >= end)) {
      throw refusal("a node, arc or length is out of range");
    }
    return values;
  }

  /** An empty message stands for so many empty lists. */
  static int[][] lists(Rows rows, int count, int arcs) {
    int[] items = positions(rows.getItems(), arcs);
    int[] lengths =
        rows.getLengths().isEmpty()
            ? new int[count]
            : positions(rows.getLengths(), items.length + 1);
    if (lengths.length != count || IntStream.of(lengths).asLongStream().sum() != items.length) {
      throw refusal("lists whose lengths do not add up to their items");
    }
    var lists = new int[count][];
    for (int row = 0, start = 0; row < count; start += lengths[row++]) {
      lists[row] = Arrays.copyOfRange(items, start, start + lengths[row]);
    }
    return lists;
  }

  static Rows rows(int[][] lists) {
    return Rows.newBuilder()
        .setLengths(bytes(Arrays.stream(lists).mapToInt(list -> list.length).toArray()))
        .setItems(bytes(Arrays.stream(lists).flatMapToInt(IntStream::of).toArray()))
        .build();
  }

  private static ByteString bytes(int[] values) {
    var buffer = ByteBuffer.allocate(values.length * Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    buffer.asIntBuffer().put(values);
    return ByteString.copyFrom(buffer);
  }
}
