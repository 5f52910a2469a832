package dev.stowage.cli;

import dev.stowage.e2e.host.ImagePush;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "image",
        description = {
            "Build the image from this checkout, push it to a registry, and print the chart's values for it.",
            "Log in first, with the builder's own login command."
        },
        footer = "%nExample:%n  ./stowage image registry.example.com/storage/stowage > image.yaml")
final class ImageCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Parameters(
            paramLabel = "REGISTRY/NAME[:TAG]",
            description = "Where to push. The default tag is the chart's version and a part of the image's id.")
    String target = "";

    @Option(
            names = "--builder",
            paramLabel = "PROGRAM",
            description = "buildah, podman or docker. Default: the first of them on the PATH.")
    ImagePush.@Nullable Builder builder;

    @Option(
            names = "--base",
            paramLabel = "IMAGE",
            description = "A Debian or Ubuntu image, whose librados2 is installed. Default: the Containerfile's.")
    @Nullable
    String base;

    @Option(
            names = "--jre",
            paramLabel = "IMAGE",
            description = "An image with Java 25 in /opt/java/openjdk. Default: the Containerfile's.")
    @Nullable
    String jre;

    @Option(
            names = "--insecure",
            description =
                    "Allow plain HTTP and unverified certificates. Docker takes this from its daemon's settings instead.")
    boolean insecure;

    @Override
    public void run() {
        ImagePush.Name name = ImagePush.Name.parse(target);
        Map<String, String> arguments = new TreeMap<>();
        if (base != null) {
            arguments.put("BASE", base);
        }
        if (jre != null) {
            arguments.put("JRE", jre);
        }
        ImagePush.Name pushed = new ImagePush(
                        Project.current(),
                        builder == null ? ImagePush.Builder.find() : builder,
                        insecure,
                        new Progress(System.err))
                .run(name, arguments);
        Objects.requireNonNull(command)
                .commandLine()
                .getOut()
                .printf("image:%n  repository: \"%s\"%n  tag: \"%s\"%n", pushed.repository(), pushed.tag());
    }
}
