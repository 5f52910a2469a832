package dev.stowage.e2e.bench;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** A network namespace with no way out. It has no name: a process holds it, so it cannot outlast this one. */
final class Namespace implements AutoCloseable {
    private final Process holder;

    Namespace(Path log) {
        holder = Command.of("unshare", "--net", "sleep", "infinity").start(log);
        // Until `sleep` runs, the process may still be in the machine's own namespace.
        Wait.until(
                "a network namespace (log in " + log + ")",
                Duration.ofSeconds(30),
                () -> Folders.read(proc("comm")).equals("sleep\n"));
        ip("link set lo up");
    }

    long pid() {
        return holder.pid();
    }

    /** The words that make a command run in here. */
    List<String> enter() {
        return List.of("nsenter", "--net=" + proc("ns/net"));
    }

    Command command(Object... words) {
        return Command.of(enter()).with(words);
    }

    void ip(String lines) {
        command("ip", "-batch", "-").input(lines + "\n").run();
    }

    /** The bytes that a device has received and sent, headers included. */
    ShapedLink.Bytes bytes(String device) {
        List<String> fields = Folders.read(proc("net/dev"))
                .lines()
                .map(line -> List.of(line.strip().split("[: ]+", -1)))
                .filter(line -> line.getFirst().equals(device))
                .findFirst()
                .orElseThrow();
        return new ShapedLink.Bytes(Long.parseLong(fields.get(1)), Long.parseLong(fields.get(9)));
    }

    private Path proc(String file) {
        return Path.of("/proc/" + holder.pid(), file);
    }

    @Override
    public void close() {
        holder.destroyForcibly().onExit().join();
    }
}
