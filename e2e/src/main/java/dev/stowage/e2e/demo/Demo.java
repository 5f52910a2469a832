package dev.stowage.e2e.demo;

import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.NetworkFile;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Teardown;
import dev.stowage.localceph.Folders;
import java.io.Console;
import java.io.PrintWriter;
import java.util.Optional;

/** The tour in a sandbox of its own. */
public final class Demo {
    private Demo() {}

    /** With {@code keep}, a tour that succeeds leaves the sandbox and its portal running. */
    public static void run(Project project, boolean keep, Progress progress, PrintWriter out) {
        Prerequisites.forSandbox(project).require();
        Sandbox sandbox = Sandbox.temporary();
        try (var teardown = new Teardown(sandbox)) {
            progress.say("Preparing a sandbox in " + sandbox.dir());
            sandbox.up(project, NetworkFile.example(project), progress);
            Tour tour = new Tour(project, sandbox, out);
            tour.run();
            if (keep) {
                teardown.cancel();
                out.print(sandbox.instructions());
                tour.openPortal("It stays open until the sandbox is removed.");
                return;
            }
            Optional<Console> terminal = Optional.ofNullable(System.console()).filter(Console::isTerminal);
            try (PortalProcess _ = tour.openPortal(
                    terminal.isEmpty()
                            ? "With no terminal to wait on, it closes now. Add --keep to have it stay."
                            : "Press Enter to close it and remove the sandbox.")) {
                terminal.ifPresent(Console::readLine);
            }
            progress.say("Removing the sandbox");
        }
        Folders.delete(sandbox.dir());
        out.println("That was the tour. To look around by yourself: ./stowage sandbox up --dir /var/tmp/stowage");
    }
}
