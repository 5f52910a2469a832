package dev.stowage.e2e.host;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Kubernetes, etcd, Helm and the CSI sidecars, built at the versions that {@code e2e/tools/go.mod} pins. */
public final class GoTools {
    /** The environment variable that names a folder of ready-made programs. */
    public static final String SETTING = "STOWAGE_TOOLS_DIR";

    private static final List<String> NEEDED = List.of(
            "etcd",
            "kube-apiserver",
            "kube-controller-manager",
            "kube-scheduler",
            "kube-proxy",
            "kubelet",
            "kubectl",
            "helm",
            "csi-provisioner",
            "csi-resizer",
            "csi-snapshotter",
            "snapshot-controller",
            "csi-sanity",
            "csi-node-driver-registrar");

    private static final String SNAPSHOT_MODULE = "github.com/kubernetes-csi/external-snapshotter/client/v8";
    private static final String SNAPSHOT_CRDS = "snapshot-crds";

    /** From this version on, Go fetches by itself the toolchain that a module asks for. */
    private static final int OLDEST_GO = 21;

    private final Path module;

    public GoTools(Project project) {
        module = project.file("e2e/tools");
    }

    /** The folder of the programs, which are built first if need be. */
    public Path folder(Progress progress) {
        Optional<Path> readyMade = readyMade();
        return readyMade.isPresent()
                ? readyMade.get()
                : BuildCache.entry(cacheName(), folder -> build(folder, progress));
    }

    /** A folder with the definitions of volume snapshots. Without Go, it must lie among the ready-made programs. */
    public Path snapshotCrds() {
        Optional<Path> readyMade = readyMadeCrds();
        return readyMade.isPresent() ? readyMade.get() : BuildCache.entry(crdsCacheName(), this::fetchSnapshotCrds);
    }

    private static Optional<Path> readyMadeCrds() {
        return readyMade().map(folder -> folder.resolve(SNAPSHOT_CRDS)).filter(Files::isDirectory);
    }

    private void fetchSnapshotCrds(Path folder) {
        goInModule("mod", "download", SNAPSHOT_MODULE).run();
        Path source = Path.of(
                goInModule("list", "-m", "-f", "{{.Dir}}", SNAPSHOT_MODULE)
                        .run()
                        .strip(),
                "config/crd");
        Folders.create(folder);
        Folders.list(source).stream()
                .filter(file -> Folders.name(file).startsWith("snapshot.storage.k8s.io_"))
                .forEach(file -> Folders.write(folder.resolve(Folders.name(file)), Folders.read(file)));
    }

    private Command goInModule(Object... arguments) {
        return Command.of(go().orElseThrow())
                .with(arguments)
                .env("GOWORK", "off")
                .in(module);
    }

    /** Why the programs cannot be had, if that is so. */
    Optional<String> obstacle() {
        return programsObstacle()
                .or(() -> readyMadeCrds().isPresent()
                                || Files.exists(BuildCache.folder().resolve(crdsCacheName()))
                                || go().isPresent()
                        ? Optional.empty()
                        : Optional.of("Go 1.%d or later, to fetch the snapshot CRDs; or those of %s in $%s/%s."
                                .formatted(OLDEST_GO, SNAPSHOT_MODULE, SETTING, SNAPSHOT_CRDS)));
    }

    private Optional<String> programsObstacle() {
        Optional<Path> readyMade = readyMade();
        if (readyMade.isPresent()) {
            List<String> missing = NEEDED.stream()
                    .filter(name -> !Files.isExecutable(readyMade.get().resolve(name)))
                    .toList();
            return missing.isEmpty()
                    ? Optional.empty()
                    : Optional.of("%s in %s, which %s names. Unset it to have them built."
                            .formatted(String.join(", ", missing), readyMade.get(), SETTING));
        }
        if (Files.exists(BuildCache.folder().resolve(cacheName())) || go().isPresent()) {
            return Optional.empty();
        }
        return Optional.of("Go 1.%d or later, to build Kubernetes; or a folder of ready-made programs in %s."
                .formatted(OLDEST_GO, SETTING));
    }

    private static Optional<Path> readyMade() {
        return Optional.ofNullable(System.getenv(SETTING))
                .filter(folder -> !folder.isEmpty())
                .map(folder -> Path.of(folder).toAbsolutePath());
    }

    private static Optional<Path> go() {
        return Toolchains.find(
                "go",
                OLDEST_GO,
                Stream.of(
                                Path.of("/usr/local"),
                                Path.of("/usr/lib"),
                                Toolchains.userHome().resolve("sdk"))
                        .flatMap(folder -> Toolchains.inEach(folder, "bin/go")));
    }

    private String cacheName() {
        return "tools-" + BuildCache.key("", List.of(module.resolve("go.mod"), module.resolve("go.sum")));
    }

    private String crdsCacheName() {
        return SNAPSHOT_CRDS + "-of-" + cacheName();
    }

    private void build(Path folder, Progress progress) {
        Folders.create(folder);
        progress.run(
                "Building Kubernetes, etcd and Helm (once; about 10 minutes on two cores)",
                goInModule("build", "-buildvcs=false", "-o", folder + "/")
                        .with("-ldflags", linkerFlags(), "tool")
                        .env("CGO_ENABLED", 0),
                () -> Folders.list(folder).size() + " programs done");
        // Go names a program after its package, which for etcd is go.etcd.io/etcd/server.
        Folders.move(folder.resolve("server"), folder.resolve("etcd"));
    }

    /** Kubernetes learns its own version from the linker. */
    private String linkerFlags() {
        Matcher version = Pattern.compile("k8s\\.io/kubernetes (v1\\.(\\d+)\\.\\d+)")
                .matcher(Folders.read(module.resolve("go.mod")));
        if (!version.find()) {
            throw new StepFailedException(module.resolve("go.mod") + " does not require k8s.io/kubernetes");
        }
        return "-s -w -X %1$s.gitVersion=%2$s -X %1$s.gitMajor=1 -X %1$s.gitMinor=%3$s"
                .formatted("k8s.io/component-base/version", version.group(1), version.group(2));
    }
}
