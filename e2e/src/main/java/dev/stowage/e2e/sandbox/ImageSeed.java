package dev.stowage.e2e.sandbox;

import dev.stowage.e2e.host.BuildCache;
import dev.stowage.e2e.host.Image;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Wait;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Fills the nodes' image stores before they start. Unpacking is the slowest part of a start, so the last result is
 * cached, and the cache and the nodes share the files by hard links: containerd never changes a layer.
 */
final class ImageSeed {
    private static final List<String> DATABASES =
            List.of("io.containerd.metadata.v1.bolt/meta.db", "io.containerd.snapshotter.v1.overlayfs/metadata.db");

    private static final String CACHE_PREFIX = "unpacked@";

    private ImageSeed() {}

    static void plant(Folder folder, List<Layout.Node> nodes, List<Image> images) {
        Path seed = folder.state("seed");
        BuildCache.locked("unpacked", () -> copy(unpacked(folder, images), seed));
        for (Layout.Node node : nodes) {
            Path store = Folders.create(folder.varLib(node.name())).resolve("containerd");
            Command.of("cp", "--archive", "--link", seed, store).run();
            for (String database : DATABASES) {
                Command.of("cp", "--remove-destination", seed.resolve(database), store.resolve(database))
                        .run();
            }
        }
        Folders.write(folder.imagesReady(), "");
        Folders.delete(seed);
    }

    private static Path unpacked(Folder folder, List<Image> images) {
        String name = CACHE_PREFIX
                + BuildCache.key(Command.of("containerd", "--version").run()
                        + images.stream().map(Image::name).toList());
        Folders.list(BuildCache.folder()).stream()
                .filter(entry -> Folders.name(entry).startsWith(CACHE_PREFIX) && !entry.endsWith(name))
                .forEach(Folders::delete);
        return BuildCache.entry(name, root -> unpack(folder, root, images));
    }

    /** No link reaches into another file system. */
    private static Path copy(Path from, Path to) {
        if (!Command.of("cp", "--archive", "--link", from, to).attempt().succeeded()) {
            Folders.delete(to);
            Command.of("cp", "--archive", from, to).timeout(Kubectl.PATIENCE).run();
        }
        return to;
    }

    private static void unpack(Folder folder, Path root, List<Image> images) {
        Path configuration = Folders.write(folder.state("seed.toml"), """
                version = 2
                disabled_plugins = ["io.containerd.internal.v1.opt", "io.containerd.grpc.v1.cri"]
                """);
        Process daemon = Command.of("unshare", "--mount", "--net", "sh", "-c")
                .with("mount -t tmpfs tmpfs /run && exec containerd --config \"$1\" --root \"$2\"")
                .with("sh", configuration, root)
                .start(folder.log("image-seed"));
        try {
            // Until its root exists the process may still see the machine's /run, and a containerd that is not ours.
            Path socket = Processes.seenBy(daemon.toHandle(), NodeInit.CONTAINERD_SOCKET);
            Wait.until(
                    "containerd (log in " + folder.log("image-seed") + ")",
                    Kubectl.PATIENCE,
                    () -> Files.exists(root) && Wait.listens(socket));
            images.forEach(new Containerd(socket)::load);
        } finally {
            daemon.destroy();
            daemon.onExit().join();
        }
    }
}
