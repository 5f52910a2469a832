package dev.stowage.e2e.host;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Builds the sandbox's images with no registry. Each is tagged with a digest of its inputs, and built once. */
public final class Images {
    private static final String JRE_MODULES = "java.se,jdk.charsets,jdk.httpserver,jdk.jcmd,jdk.management.jfr,"
            + "jdk.naming.dns,jdk.net,jdk.security.auth,jdk.unsupported,jdk.zipfs";
    private static final String TOOLS_RECIPE = """
            ARG BASE
            FROM ${BASE}
            RUN apt-get update \\
             && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends fio libnfs-utils mount procps \\
             && apt-get clean && rm -rf /var/lib/apt/lists/*
            CMD ["sleep", "infinity"]
            """;
    private static final Set<String> NOT_IN_THE_IMAGE = Set.of("cli", "e2e", "local-ceph");
    private static final List<String> APPLICATIONS = List.of("operator", "node-plugin");
    private static final String WHOLE = "localhost/stowage-containerfile";
    private static final int VERSIONS_KEPT = 3;

    private final Project project;
    private final Progress progress;

    public Images(Project project, Progress progress) {
        this.project = project;
        this.progress = progress;
    }

    /**
     * Stowage itself, from the sources as they are now. The Containerfile is built again only when it or a pom changes;
     * a change of code adds one small layer, with Stowage's own jars.
     */
    public Image product() {
        return product(() -> progress.run(
                "Building the operator and the node plugin",
                project.maven("--quiet", "--threads", "2", "-Dquick", "-Dmaven.test.skip")
                        .with("--projects", String.join(",", APPLICATIONS), "--also-make", "package")));
    }

    /** The same, for a caller who has just packaged the applications from these sources. */
    public Image productAsPackaged() {
        return product(() -> {});
    }

    private Image product(Runnable packaging) {
        String recipe = BuildCache.key(jre(), sources("pom.xml", "Containerfile", "container", "pom.xml"));
        return image("stowage", BuildCache.key(recipe, sources("src/main")), name -> {
            packaging.run();
            String whole = Buildah.ensure(WHOLE + ":" + recipe, this::buildContainerfile);
            Buildah.derive(name, whole, ownJars(), "/opt/stowage");
        });
    }

    private void buildContainerfile(String name) {
        Buildah.removeAll(WHOLE);
        progress.run(
                "Building the Stowage image",
                Buildah.build(name)
                        .with("--build-arg", "BASE=" + base())
                        .with("--build-arg", "JRE=" + Buildah.ensure(jre(), this::buildJre))
                        .with("--file", project.file("Containerfile"), project.root()));
    }

    /** The applications' folders, without the libraries of others. */
    private Path ownJars() {
        Path folder = scratchFolder();
        for (String application : APPLICATIONS) {
            Path copy = folder.resolve(application);
            Command.of("cp", "-r", project.file(application + "/target/quarkus-app"), copy)
                    .run();
            Command.of("find", copy.resolve("lib"), "-type", "f", "!", "-name", "dev.stowage.*", "-delete")
                    .run();
            Command.of("chmod", "-R", "a+rX", copy).run();
        }
        return folder;
    }

    /** Debian with the programs that people try volumes with. */
    public Image tools() {
        return image("stowage-tools", BuildCache.key(TOOLS_RECIPE), name -> {
            String base = base();
            Path context = scratchFolder();
            Path recipe = Folders.write(context.resolve("Containerfile"), TOOLS_RECIPE);
            progress.run(
                    "Building the tools image",
                    Buildah.build(name).with("--build-arg", "BASE=" + base, "--file", recipe, context));
        });
    }

    /** What holds a pod's namespaces. */
    public Image pause() {
        return program("pause", Path.of("/bin/busybox"), "[\"/busybox\", \"sleep\", \"inf\"]");
    }

    /** An image that runs one static program. */
    public Image sidecar(Path program) {
        return program(Folders.name(program), program, "[\"/" + program.getFileName() + "\"]");
    }

    private Image program(String repository, Path program, String entryPoint) {
        return image(
                repository,
                BuildCache.key(entryPoint, List.of(program)),
                name -> Buildah.derive(
                        name, "scratch", program, "/" + program.getFileName(), "--entrypoint", entryPoint));
    }

    private Image image(String shortName, String tag, Consumer<String> build) {
        String repository = "localhost/" + shortName;
        String prefix = "image-" + shortName + "@";
        Path layout = BuildCache.locked(
                "images",
                () -> BuildCache.entry(prefix + tag, file -> {
                    Buildah.export(Buildah.ensure(repository + ":" + tag, build), file);
                    forgetOldVersions(repository, prefix);
                }));
        return new Image(repository, tag, layout);
    }

    private static void forgetOldVersions(String repository, String prefix) {
        Folders.list(BuildCache.folder()).stream()
                .filter(file -> Folders.name(file).startsWith(prefix))
                .sorted(Comparator.comparingLong((Path file) -> file.toFile().lastModified())
                        .reversed())
                .skip(VERSIONS_KEPT)
                .forEach(file -> {
                    Buildah.remove(repository + ":" + Folders.name(file).substring(prefix.length()));
                    Folders.delete(file);
                });
    }

    /** One path in each module of the product, after some at the project's root. */
    private List<Path> sources(String inEachModule, String... atRoot) {
        List<Path> sources =
                new ArrayList<>(Stream.of(atRoot).map(project::file).toList());
        for (Path module : Folders.list(project.root())) {
            if (Files.exists(module.resolve("pom.xml")) && !NOT_IN_THE_IMAGE.contains(Folders.name(module))) {
                sources.add(module.resolve(inEachModule));
            }
        }
        return sources;
    }

    private String base() {
        return Buildah.ensure("localhost/debian:12", name -> {
            Path archive = scratchFolder().resolve("debian.tar");
            Command bootstrap = Command.of("unshare", "--mount", "mmdebstrap", "--variant=apt")
                    .with("--dpkgopt=path-exclude=/usr/share/man/*", "--dpkgopt=path-exclude=/usr/share/locale/*");
            Command.of("apt-config", "dump", "Acquire::Check-Valid-Until", "Acquire::Check-Date", "Acquire::http")
                    .run()
                    .lines()
                    .forEach(option -> bootstrap.with("--aptopt=" + option));
            progress.run(
                    "Building a Debian 12 base image",
                    bootstrap.with("bookworm", archive).with(debianSources()));
            Buildah.derive(
                    name,
                    "scratch",
                    archive,
                    "/",
                    "--env",
                    "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin");
            Folders.delete(archive);
        });
    }

    /** This machine's own Debian 12 mirrors, unless they need files that an image lacks. With none, mmdebstrap takes its default. */
    private static List<String> debianSources() {
        return Stream.of("/etc/apt/sources.list.d/debian.sources", "/etc/apt/sources.list")
                .filter(file -> Files.exists(Path.of(file)))
                .filter(file -> {
                    String sources = Folders.read(Path.of(file)).replaceAll("#.*", "");
                    return sources.contains("bookworm") && !sources.contains("file:") && !sources.contains("cdrom:");
                })
                .limit(1)
                .toList();
    }

    private static String jre() {
        return "localhost/jre:" + BuildCache.key(Runtime.version() + JRE_MODULES);
    }

    private void buildJre(String name) {
        Path runtime = scratchFolder().resolve("jre");
        progress.run(
                "Building a Java runtime",
                Command.of(Project.JDK.resolve("bin/jlink"))
                        .with("--add-modules", JRE_MODULES, "--no-header-files", "--no-man-pages")
                        .with("--generate-cds-archive", "--output", runtime));
        Buildah.derive(name, "scratch", runtime, "/opt/java/openjdk");
        Folders.delete(runtime);
    }

    /** An empty folder, ours while we hold the lock on images. */
    private static Path scratchFolder() {
        Path folder = BuildCache.folder().resolve("scratch");
        Folders.delete(folder);
        return Folders.create(folder);
    }
}
