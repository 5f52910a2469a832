package dev.stowage.e2e.bench;

import dev.stowage.e2e.bench.AgentRequest.Answer;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** An {@link AgentServer} in the site, as the benchmark sees it. Any number of threads may call it. */
final class AgentProcess implements AutoCloseable {
    private final Path socket;
    private final Path log;
    private final Process process;
    private final Queue<Connection> idle = new ConcurrentLinkedQueue<>();

    private record Connection(DataInputStream in, DataOutputStream out) {}

    AgentProcess(Path folder, Namespace site) {
        socket = Folders.create(folder).resolve("socket");
        log = folder.resolve("log");
        Folders.delete(socket);
        // Native libraries are unpacked into the temporary folder, and a killed process leaves them there.
        process = Jvm.running(
                        AgentServer.class,
                        site.enter(),
                        "-Xmx512m",
                        "-Xmn96m",
                        "-XX:+UseSerialGC",
                        // Nine optimising compilers on the same few cores would be most of what is measured.
                        "-XX:TieredStopAtLevel=1",
                        "-Djava.io.tmpdir=" + folder)
                .with(socket)
                .start(log);
        Wait.until("an agent to listen", Duration.ofMinutes(2), () -> {
            if (!process.isAlive()) {
                throw failure("to start", null);
            }
            return Wait.listens(socket);
        });
    }

    Duration processorTime() {
        return process.info().totalCpuDuration().orElse(Duration.ZERO);
    }

    Answer call(AgentRequest request) {
        try {
            Connection connection = idle.poll();
            if (connection == null) {
                SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket));
                connection = new Connection(
                        new DataInputStream(new BufferedInputStream(Channels.newInputStream(channel))),
                        new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(channel))));
            }
            Answer answer = exchange(connection, request);
            idle.add(connection);
            return answer;
        } catch (IOException e) {
            throw failure("at " + request.kind(), e);
        }
    }

    private static Answer exchange(Connection connection, AgentRequest request) throws IOException {
        try {
            request.writeTo(connection.out);
            connection.out.flush();
            return Answer.readFrom(connection.in);
        } catch (IOException e) {
            connection.in.close();
            throw e;
        }
    }

    private StepFailedException failure(String when, @Nullable IOException cause) {
        String message = "An agent failed %s%s. Its log ends:\n%s"
                .formatted(when, cause == null ? "" : " (" + cause + ")", Command.tail(Folders.read(log)));
        return cause == null ? new StepFailedException(message) : new StepFailedException(message, cause);
    }

    /** Kills it, with no time to say goodbye. */
    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        for (Connection connection = idle.poll(); connection != null; connection = idle.poll()) {
            try {
                connection.in.close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
