package dev.stowage.e2e.host;

import dev.stowage.admission.InputException;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Builds the Containerfile with the user's own builder, which has their logins and mirrors, and pushes the image. */
public record ImagePush(Project project, Builder builder, boolean insecure, Progress progress) {
    private static final int ID_DIGITS = 12;

    public enum Builder {
        BUILDAH,
        PODMAN,
        DOCKER;

        public static Builder find() {
            return Stream.of(values())
                    .filter(builder -> Command.find(builder.program()).isPresent())
                    .findFirst()
                    .orElseThrow(() -> new StepFailedException(
                            "Building an image needs buildah, podman or docker. On Debian: apt-get install buildah"));
        }

        String program() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** An image's name. The tag is empty if none is chosen yet. */
    public record Name(String repository, String tag) {
        /** The registry must be named, since builders disagree on where a short name leads. */
        private static final Pattern FORM = Pattern.compile(
                "((?:localhost|[A-Za-z0-9][A-Za-z0-9-]*(?:\\.[A-Za-z0-9-]+)+|[A-Za-z0-9][A-Za-z0-9-]*(?=:))(?::[0-9]{1,5})?(?:/[a-z0-9](?:[a-z0-9._-]*[a-z0-9])?)+)(?::(\\w[\\w.-]{0,127}))?");

        public static Name parse(String text) {
            Matcher parts = FORM.matcher(text);
            if (text.length() > 384 || !parts.matches()) {
                throw new InputException(
                        "\"" + text
                                + "\" is not REGISTRY/NAME or REGISTRY/NAME:TAG. Write the registry's host and a lower-case name, as in registry.example.com/stowage.");
            }
            return new Name(Objects.requireNonNull(parts.group(1)), Objects.requireNonNullElse(parts.group(2), ""));
        }

        @Override
        public String toString() {
            return repository + ":" + tag;
        }
    }

    /** Gives the name that was pushed. */
    public Name run(Name target, Map<String, String> buildArguments) {
        if (Command.find(builder.program()).isEmpty()) {
            throw new InputException(
                    "--builder: " + builder.program() + " is not on the PATH. Install it, or choose another.");
        }
        progress.run(
                "Building the operator and the node plugin",
                project.maven(
                        "--quiet",
                        "-Dquick",
                        "-Dmaven.test.skip",
                        "--projects",
                        "operator,node-plugin",
                        "--also-make",
                        "package"));
        Path idFile = Folders.create(project.file("target")).resolve("image-id");
        Command build = remote("build").with("--iidfile", idFile, "--file", project.file("Containerfile"));
        buildArguments.forEach((name, value) -> build.with("--build-arg", name + "=" + value));
        progress.run("Building the image", build.with(project.root()));

        // Nodes keep what they once pulled under a tag, so a new build needs a new one.
        String id = Folders.read(idFile).strip().replace("sha256:", "");
        Name name = target.tag().isEmpty()
                ? new Name(target.repository(), version() + "-" + id.substring(0, ID_DIGITS))
                : target;
        Command.of(builder.program(), "tag", id, name).run();
        progress.run("Pushing " + name, remote("push").with(name));
        return name;
    }

    private Command remote(String verb) {
        return Command.of(builder.program(), verb)
                .with(insecure && builder != Builder.DOCKER ? List.of("--tls-verify=false") : List.of());
    }

    private String version() {
        return Folders.read(project.file("charts/stowage/Chart.yaml"))
                .replaceFirst("(?s).*\\nappVersion: *(\\S+).*", "$1");
    }
}
