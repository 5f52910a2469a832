package dev.stowage.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.host.CliArchive;
import dev.stowage.e2e.host.ImagePush;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What leaves the checkout: the archive, completion and the image's name. */
class DistributionTest {
    @Test
    void theArchivesCommandRunsThroughALinkInAnotherFolder(@TempDir Path folder) throws IOException {
        Path home = folder.resolve("with space");
        new CliArchive(new Project(Path.of("..").toAbsolutePath()), new Progress(System.err)).lay(home);
        Path link = Files.createSymbolicLink(folder.resolve("kubectl-stowage"), home.resolve("bin/kubectl-stowage"));

        assertThat(Command.of(link, "plan", "-f", "examples/network.yaml", "examples/sla.yaml")
                        .env("JAVA_HOME", Project.JDK)
                        .in(home)
                        .run())
                .contains("default/media: Admitted");
        assertThat(Command.of(home.resolve("bin/kubectl_complete-stowage"), "volume", "ad")
                        .env("JAVA_HOME", Project.JDK)
                        .run())
                .isEqualTo("adopt\n");
    }

    @Test
    void bashCompletesCommandsAndKubectlOptions() {
        String script = Cli.run("", "completion").out() + """
                COMP_LINE='stowage network in'; COMP_WORDS=(stowage network in); COMP_CWORD=2
                _complete_stowage; echo "${COMPREPLY[@]}"
                """;
        assertThat(Command.of("bash").input(script).run()).isEqualTo("init\n");
        assertThat(Cli.run("", "completion", "--kubectl", "--", "doctor", "-n", "x", "--sk")
                        .out())
                .isEqualTo("--skip\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "stowage",
                "team/stowage:1",
                "example.com/Stowage",
                "https://example.com/stowage",
                "example.com/a:b c"
            })
    void anImageNeedsARegistryAndAPlainName(String name) {
        Cli.run("", "image", name).assertRefused("REGISTRY/NAME");
    }

    @Test
    void aPortIsNoTag() {
        assertThat(ImagePush.Name.parse("registry:5000/a/b")).isEqualTo(new ImagePush.Name("registry:5000/a/b", ""));
        assertThat(ImagePush.Name.parse("127.0.0.1:5000/a:v1.2"))
                .isEqualTo(new ImagePush.Name("127.0.0.1:5000/a", "v1.2"));
    }
}
