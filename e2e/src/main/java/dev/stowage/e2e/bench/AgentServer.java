package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import dev.stowage.cache.Tier;
import dev.stowage.cache.TieredCache;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.e2e.bench.AgentRequest.Answer;
import dev.stowage.volume.platform.LocalFiles;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The process of one agent in the cache benchmark. It takes requests on a Unix socket, with a thread for each caller. */
final class AgentServer {
    private volatile @Nullable SiteAgent agent;
    private volatile String store = "";

    private AgentServer() {}

    /** The argument is the socket's path. */
    static void main(String[] arguments) throws IOException {
        AgentServer server = new AgentServer();
        try (ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            listener.bind(UnixDomainSocketAddress.of(arguments[0]), 256);
            while (true) {
                SocketChannel caller = listener.accept();
                Thread.ofPlatform().start(() -> server.serve(caller));
            }
        }
    }

    private void serve(SocketChannel caller) {
        try {
            var in = new DataInputStream(new BufferedInputStream(Channels.newInputStream(caller)));
            var out = new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(caller)));
            while (true) {
                answer(AgentRequest.readFrom(in)).writeTo(out);
                out.flush();
            }
        } catch (EOFException _) {
            // The caller is done.
        } catch (IOException | RuntimeException | Error e) {
            // Before the connection closes, since the caller then quotes the log.
            System.getLogger(AgentServer.class.getName()).log(System.Logger.Level.ERROR, "A request failed", e);
        } finally {
            LocalFiles.run(caller::close);
        }
    }

    private Answer answer(AgentRequest request) throws IOException {
        long began = System.nanoTime();
        switch (request.kind()) {
            case MAKE_VOLUME -> {
                RemoteStore.Access access = request.json(RemoteStore.Access.class);
                try (ObjectStore objects = access.connect()) {
                    return new Answer(List.of(), access.volume(objects, "files"));
                }
            }
            case DIRECTORY -> {
                TieredCache cache = agent().cache().orElseThrow();
                int members = cache.members(store).size();
                boolean whole =
                        cache.directoryWhole(store) && cache.members(store).size() == members;
                return Answer.of(whole ? members : 0);
            }
            case TIERS -> {
                return Answer.of(Stream.of(Tier.values())
                        .mapToLong(tier -> agent().cache()
                                .map(cache -> cache.bytesRead(store, tier))
                                .orElse(0L))
                        .toArray());
            }
            case STOP -> stop();
            case START -> {
                SiteAgent.Setup setup = request.json(SiteAgent.Setup.class);
                store = setup.access().store();
                agent = new SiteAgent(setup);
            }
            case CREATE -> files().create(request.file(), request.length());
            case READ -> files().read(request.file(), request.offset(), request.length());
            case REWRITE -> files().rewrite(request.file(), request.length());
            case PUT ->
                agent().objects()
                        .mutate(
                                object(request),
                                new Mutation.Replace(StampedFiles.content(request.file(), request.length())))
                        .join();
            case GET -> {
                MemorySegment bytes = MemorySegment.ofArray(new byte[request.length()]);
                agent().objects()
                        .read(object(request), request.offset(), bytes, null)
                        .join();
                StampedFiles.check(request.file(), request.offset(), bytes);
            }
            case SETTLE -> agent().cache().ifPresent(TieredCache::settle);
        }
        return Answer.of(System.nanoTime() - began);
    }

    private void stop() {
        SiteAgent running = agent;
        agent = null;
        if (running != null) {
            running.close();
        }
    }

    private SiteAgent agent() {
        return requireNonNull(agent, "No agent has been started");
    }

    private StampedFiles files() {
        return new StampedFiles(agent().mount().fileSystem());
    }

    private static ObjectId object(AgentRequest request) {
        return new ObjectId(RemoteStore.POOL, "plain-" + request.file());
    }
}
