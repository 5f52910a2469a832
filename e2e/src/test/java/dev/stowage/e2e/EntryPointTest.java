package dev.stowage.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The image's entry point, with a script in the place of {@code java}. */
class EntryPointTest {
    @TempDir
    Path dir;

    @Test
    void restartsAKilledAgentAndLetsItFinishItsShutdown() throws InterruptedException {
        Path log = dir.resolve("log");
        Process entryPoint = entryPoint("agent", """
                trap 'sleep 0.5; echo flushed; exit 7' TERM
                echo started
                for _ in $(seq 1200); do sleep 0.1; done""").start(log);
        awaitStarts(log, 1);

        for (int starts = 2; starts <= 7; starts++) {
            entryPoint.children().forEach(ProcessHandle::destroyForcibly);
            awaitStarts(log, starts);
        }
        entryPoint.destroy();

        assertThat(entryPoint.waitFor(Duration.ofMinutes(1))).isTrue();
        assertThat(entryPoint.exitValue()).isEqualTo(7);
        assertThat(Folders.read(log)).endsWith("started\nflushed\n");
    }

    @Test
    void leavesAnAgentThatCannotStartToTheKubelet() {
        Command.Result result = entryPoint("agent", "echo started; exit 9").attempt();

        assertThat(result.exitCode()).isEqualTo(9);
        assertThat(result.output()).hasLineCount(5);
    }

    @Test
    void tellsTheNodePluginItsRole() {
        for (String role : List.of("controller", "node")) {
            assertThat(entryPoint(role, "echo $STOWAGE_ROLE \"$@\"").attempt().output())
                    .startsWith(role)
                    .endsWith("node-plugin/quarkus-run.jar\n");
        }
    }

    @Test
    void refusesAnUnknownRole() {
        Command.Result result = entryPoint("portal", "exit 0").attempt();

        assertThat(result.exitCode()).isEqualTo(2);
        assertThat(result.errors()).contains("operator, controller, node, agent, source or nfs", "portal");
    }

    private Command entryPoint(String role, String java) {
        Folders.write(dir.resolve("java"), "#!/bin/sh\n" + java + "\n", "rwx------");
        return Command.of(Project.current().file("container/entrypoint"), role)
                .env("PATH", dir + ":" + System.getenv("PATH"));
    }

    private static void awaitStarts(Path log, int count) {
        await().atMost(Duration.ofMinutes(1))
                .until(() -> Folders.read(log).lines().filter("started"::equals).count() == count);
    }
}
