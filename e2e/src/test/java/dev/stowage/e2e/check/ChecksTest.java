package dev.stowage.e2e.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChecksTest {
    @TempDir
    Path root;

    @Test
    void aRunPassesOnlyWithEndToEndTestsAndNoSkip() {
        report("cache", "dev.stowage.cache.DiskTest", "");
        assertThatThrownBy(TestReports.read(root)::requireAllPassed).hasMessage("No end-to-end test ran");

        report("e2e", "dev.stowage.e2e.DemoIT", "");
        TestReports.read(root).requireAllPassed();

        report("ceph", "dev.stowage.ceph.RadosTest", "<skipped/>");
        assertThatThrownBy(TestReports.read(root)::requireAllPassed).hasMessageContainingAll("skipped", "RadosTest");

        report("volume", "dev.stowage.volume.LogTest", "<error/>");
        assertThatThrownBy(TestReports.read(root)::requireAllPassed).hasMessageContainingAll("failed", "LogTest");
        assertThat(TestReports.read(root).summary()).isEqualTo("2 passed, 1 failed, 1 skipped");
    }

    @Test
    void everyScriptIsFound() {
        Project project = Project.current();

        assertThat(ShellScripts.below(project.root()))
                .contains(project.file("stowage"), project.file(".ci/run"), project.file("container/entrypoint"))
                .doesNotContain(project.file("pom.xml"));
    }

    @Test
    void aSpecialFileIsNoScript() {
        Command.of("mkfifo", root.resolve("pipe.sh")).run();
        Path script = Folders.write(root.resolve("start"), "#!/bin/sh\n");

        assertThat(ShellScripts.below(root)).containsExactly(script);
    }

    private void report(String module, String className, String outcome) {
        Folders.write(
                root.resolve(module + "/target/surefire-reports/TEST-" + className + ".xml"),
                "<testsuite><testcase classname='%s' name='works'>%s</testcase></testsuite>"
                        .formatted(className, outcome));
    }
}
