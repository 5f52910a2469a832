package dev.stowage.csi;

import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.netty.NettyServerBuilder;
import io.micrometer.core.instrument.Metrics;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.epoll.EpollEventLoopGroup;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Serves the identity service and one other on a unix socket, and on no TCP port. */
public final class CsiServer implements AutoCloseable {
    private static final int MAX_CALLS_PER_CONNECTION = 128;
    private static final long GRACE_SECONDS = 5;

    private final EventLoopGroup loop = new EpollEventLoopGroup(1);

    private final ExecutorService calls = Executors.newCachedThreadPool(
            Thread.ofPlatform().daemon().name("csi-", 0).factory());
    private final Server server;

    private CsiServer(Path socket, String version, BindableService service) {
        server = NettyServerBuilder.forAddress(new DomainSocketAddress(socket.toString()))
                .channelType(EpollServerDomainSocketChannel.class)
                .bossEventLoopGroup(loop)
                .workerEventLoopGroup(loop)
                .withChildOption(ChannelOption.SO_KEEPALIVE, null)
                .maxConcurrentCallsPerConnection(MAX_CALLS_PER_CONNECTION)
                .executor(calls)
                .intercept(new CallMetrics(Metrics.globalRegistry))
                .addService(new IdentityService(version))
                .addService(service)
                .build();
    }

    public static CsiServer start(Path socket, String version, BindableService service) throws IOException {
        CsiServer csi = new CsiServer(socket, version, service);
        try {
            csi.server.start();
            return csi;
        } catch (IOException e) {
            csi.close();
            throw e;
        }
    }

    @Override
    public void close() {
        try {
            server.shutdown().awaitTermination(GRACE_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        server.shutdownNow();
        calls.shutdown();
        var _ = loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
    }
}
