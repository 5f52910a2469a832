package dev.stowage.e2e.sandbox;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;

/** Starts the daemons inside a sandbox. One that exits is not restarted, so that failures can be rehearsed. */
final class Daemons {
    private Daemons() {}

    /** Logs to the file of that name, and reports an exit, on which {@code up} stops waiting. */
    static void start(String name, Command command) {
        // The Go programs collect their garbage less often: a sandbox lacks processors sooner than memory.
        Process daemon = command.env("GOGC", 300).start(Folder.INSIDE.log(name));
        var _ = daemon.onExit().thenRun(() -> Folders.write(Folder.INSIDE.casualty(), name));
    }
}
