package acg.samcra;

import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.unix.DomainSocketAddress;
import io.grpc.protobuf.services.HealthStatusManager;
import java.io.IOException;
import java.io.OutputStream;

/** An acg-host plugin: OpenDaylight's SAMCRA, as a heuristic for one upper bound. */
public final class Main {
  private static final int MAX_MESSAGE = 1 << 30;
  private static final String SCHEME = "unix:";

  private Main() {}

  public static void main(String[] arguments) throws IOException {
    String address = System.getenv().getOrDefault("ACG_PLUGIN_ADDRESS", "");
    if (!address.startsWith(SCHEME)) {
      System.err.println(
          "samcra is a plugin for acg-host, which launches it. "
              + "Name its command in the file given to --plugins.");
      System.exit(1);
    }
    var events = new EpollEventLoopGroup(1);
    NettyServerBuilder.forAddress(new DomainSocketAddress(address.substring(SCHEME.length())))
        .channelType(EpollServerDomainSocketChannel.class)
        .bossEventLoopGroup(events)
        .workerEventLoopGroup(events)
        .maxInboundMessageSize(MAX_MESSAGE)
        .addService(new AtomicService())
        .addService(new HealthStatusManager().getHealthService())
        .build()
        .start();
    // Standard input closes when the host is gone, however it ended.
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }
}
