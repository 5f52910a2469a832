package dev.stowage.e2e.check;

import dev.stowage.e2e.host.DebianPackages;
import dev.stowage.e2e.host.GoTools;
import dev.stowage.e2e.host.Images;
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
import dev.stowage.localceph.Wait;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Installs what the tests need, and runs the static checks, each module's tests and the end-to-end tests. */
public final class TestRun {
    private static final Duration LONGEST_STEP = Duration.ofHours(1);

    /** Quarkus writes these last when it packages an application. */
    private static final List<String> PACKAGED =
            List.of("operator/target/quarkus-artifact.properties", "node-plugin/target/quarkus-artifact.properties");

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
        Sandbox sandbox = Sandbox.temporary();
        progress.say("If a test fails, the sandbox's logs stay in " + sandbox.dir());
        try (var _ = new Teardown(sandbox)) {
            testModulesAndStart(sandbox);
            step(
                    "End-to-end tests",
                    project.maven("-Dquick", "--projects", "e2e", "--also-make", "test", "-Dtest=dev.stowage.e2e.*IT")
                            .with("-Dsurefire.failIfNoSpecifiedTests=false", "-Dstowage.sandbox=" + sandbox.dir()));
        } finally {
            out.println(TestReports.read(project.root()).summary());
        }
        Folders.delete(sandbox.dir());
        TestReports.read(project.root()).requireAllPassed();
        progress.say("All checks and tests passed");
    }

    /** The last modules' tests leave a processor idle, so the sandbox starts as soon as its jars are packaged. */
    private void testModulesAndStart(Sandbox sandbox) {
        List<Path> packaged = PACKAGED.stream().map(project::file).toList();
        packaged.forEach(Folders::delete);
        var ended = new AtomicBoolean();
        Runnable modules = () -> {
            try {
                testModules();
            } finally {
                ended.set(true);
            }
        };
        Runnable start = () -> {
            Wait.until(
                    "the jars",
                    LONGEST_STEP,
                    () -> ended.get() || packaged.stream().allMatch(Files::exists));
            if (!packaged.stream().allMatch(Files::exists)) {
                throw new StepFailedException("The build did not make all of " + packaged);
            }
            var _ = new Images(project, progress).productAsPackaged();
            sandbox.up(project, NetworkFile.example(project), progress);
        };
        Wait.forEach(List.of(modules, start), Runnable::run);
    }

    /** The operator's k3s profile is compiled, but its tests keep to the API server that needs no Docker. */
    private void testModules() {
        // Classes left by a build without the static checks would not be compiled, and so not checked, again.
        // The tests mostly wait for daemons, so three modules share two cores well.
        step(
                "Static checks and the modules' tests",
                project.maven("--threads", "3", "--activate-profiles", "package-first,k3s", "clean", "verify")
                        .with("-Dstowage.test.kubernetes=dev.stowage.operator.LoopbackApiServer"));
        if (!Files.exists(project.file("operator/target/test-classes/dev/stowage/operator/K3s.class"))) {
            throw new StepFailedException("The operator's Maven profile k3s was not compiled");
        }
    }

    private void step(String title, Command command) {
        progress.say(title);
        if (command.env("PATH", path).env(GoTools.SETTING, tools).timeout(LONGEST_STEP).stream(out) != 0) {
            throw new StepFailedException(title + " failed");
        }
    }
}
