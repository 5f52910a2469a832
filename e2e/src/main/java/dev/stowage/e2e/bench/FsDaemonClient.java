package dev.stowage.e2e.bench;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** A mount that a program of its own serves in the foreground. A volume is a folder at its root. */
record FsDaemonClient(Path point, Path path, Process daemon) implements FsContender.Client {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    static FsDaemonClient start(Command program, Path point, String volume, Path log) {
        Process daemon = program.start(log);
        Wait.until("a mount (log in " + log + ")", PATIENCE, () -> {
            if (!daemon.isAlive()) {
                throw new StepFailedException("`" + program + "` exited:\n" + Command.tail(Folders.read(log)));
            }
            return Folders.read(Path.of("/proc/self/mounts")).contains(" " + point + " ");
        });
        return new FsDaemonClient(point, Folders.create(point.resolve(volume)), daemon);
    }

    @Override
    public List<ProcessHandle> processes() {
        return Stream.concat(Stream.of(daemon.toHandle()), daemon.descendants()).toList();
    }

    @Override
    public void close() {
        Command.of("umount", point).run();
        Wait.until("a client to end", PATIENCE, () -> !daemon.isAlive());
    }
}
