package dev.stowage.e2e.sandbox;

import dev.stowage.admission.InputException;
import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;

/**
 * Where a benchmark runs.
 *
 * @param running the folder of a sandbox that runs; with none, a sandbox of the example network is made and removed
 */
public record Venue(Project project, Optional<Path> running) {
    /** If the work fails, the logs of a sandbox that was made for it stay. */
    public <T> T host(Progress progress, Function<Sandbox, T> work) {
        if (running.isPresent()) {
            Prerequisites.root().require();
            Sandbox sandbox = Sandbox.in(running.get());
            if (!sandbox.isRunning()) {
                throw new InputException("--sandbox: no sandbox runs in " + sandbox.dir()
                        + ". Start one with `stowage sandbox up`, or leave the option out.");
            }
            return work.apply(sandbox);
        }
        Prerequisites.forSandbox(project).require();
        Sandbox sandbox = Sandbox.temporary();
        T result;
        try (var _ = new Teardown(sandbox)) {
            progress.say("Preparing a sandbox in " + sandbox.dir());
            sandbox.up(project, NetworkFile.example(project), progress);
            result = work.apply(sandbox);
        }
        Folders.delete(sandbox.dir());
        return result;
    }
}
