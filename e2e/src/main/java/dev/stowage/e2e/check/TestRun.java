package dev.stowage.e2e.check;

import dev.stowage.e2e.host.DebianPackages;
import dev.stowage.e2e.host.GoTools;
import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.host.RustTools;
import dev.stowage.e2e.sandbox.NetworkFile;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Teardown;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.io.PrintStream;
import java.time.Duration;

/** Installs what the tests need, and runs the static checks, each module's tests and the end-to-end tests. */
public final class TestRun {
    private static final Duration LONGEST_STEP = Duration.ofHours(1);

    private final Project project;
    private final Progress progress;
    private final PrintStream out;
    private String tools = "";
    private String path = System.getenv().getOrDefault("PATH", "");

    public TestRun(Project project, Progress progress, PrintStream out) {
        this.project = project;
        this.progress = progress;
        this.out = out;
    }

    /** Throws {@link StepFailedException} unless all passes. */
    public void run() {
        Prerequisites.forSandbox(project).require();
        DebianPackages.install(DebianPackages.TESTS, progress);
        tools = new GoTools(project).folder(progress).toString();
        path = tools + ":" + RustTools.folder(progress) + ":" + path;
        step("ShellCheck", Command.of("shellcheck").with(ShellScripts.below(project.root())));
        step("Helm's checks of the chart", Command.of("helm", "lint", "--strict", project.file("charts/stowage")));
        try {
            // Classes left by a build without the static checks would not be compiled, and so not checked, again.
            // The tests mostly wait for daemons, so three modules share two cores well.
            step("Static checks and the modules' tests", project.maven("--threads", "3", "clean", "verify"));
            compileK3sProfile();
            testEndToEnd();
        } finally {
            out.println(TestReports.read(project.root()).summary());
        }
        TestReports.read(project.root()).requireAllPassed();
        progress.say("All checks and tests passed");
    }

    private void compileK3sProfile() {
        progress.say("Compiling the operator's k3s profile");
        String log = project.maven("--activate-profiles", "k3s", "--projects", "operator", "--also-make")
                .with("test-compile")
                .timeout(LONGEST_STEP)
                .run();
        if (log.contains("could not be activated")) {
            throw new StepFailedException("The operator has no Maven profile named k3s");
        }
    }

    private void testEndToEnd() {
        Sandbox sandbox = Sandbox.temporary();
        try (var _ = new Teardown(sandbox)) {
            progress.say("Starting a sandbox in " + sandbox.dir() + ", where its logs stay if a test fails");
            sandbox.up(project, NetworkFile.example(project), progress);
            step(
                    "End-to-end tests",
                    project.maven("--projects", "e2e", "--also-make", "test", "-Dtest=dev.stowage.e2e.*IT")
                            .with("-Dsurefire.failIfNoSpecifiedTests=false", "-Dstowage.sandbox=" + sandbox.dir()));
        }
        Folders.delete(sandbox.dir());
    }

    private void step(String title, Command command) {
        progress.say(title);
        if (command.env("PATH", path).env(GoTools.SETTING, tools).timeout(LONGEST_STEP).stream(out) != 0) {
            throw new StepFailedException(title + " failed");
        }
    }
}
