package dev.stowage.volume;

import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.fs.MountGroup;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.platform.Platform;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** The groups of the pods that use a mount. They are kept in a file, so that the next agent shows the same attributes. */
final class GroupGrants {
    private final Path file;
    private final MountGroup group;
    private final Platform platform;
    private List<Use> uses = List.of();

    private record Use(String target, long gid, long since) {}

    GroupGrants(Path file, MountGroup group, Platform platform) {
        this.file = file;
        this.group = group;
        this.platform = platform;
        try {
            if (Files.exists(file)) {
                apply(new Decoder(LocalFiles.get(() -> Files.readAllBytes(file)))
                        .list(in -> new Use(in.text(), in.number(), in.number())));
            }
        } catch (CorruptDataException e) {
            // A power cut tore the file, and ended the pods too.
        }
    }

    synchronized void set(Map<String, Long> gidByTarget) {
        List<Use> next = new ArrayList<>(uses);
        next.removeIf(use -> !Objects.equals(gidByTarget.get(use.target()), use.gid()));
        new TreeMap<>(gidByTarget).forEach((target, gid) -> {
            if (gid < 0 || gid >= 0xFFFF_FFFFL) {
                throw new IllegalArgumentException("A group id must be from 0 to 4294967294, not " + gid + ".");
            }
            if (next.stream().noneMatch(use -> use.target().equals(target))) {
                next.add(new Use(target, gid, platform.wallNanos()));
            }
        });
        if (!next.equals(uses)) {
            byte[] stored = new Encoder()
                    .list(
                            next,
                            (use, out) ->
                                    out.text(use.target()).number(use.gid()).number(use.since()))
                    .toBytes();
            LocalFiles.run(() -> Files.move(
                    Files.write(file.resolveSibling("groups.new"), stored), file, StandardCopyOption.ATOMIC_MOVE));
            apply(next);
        }
    }

    private void apply(List<Use> next) {
        uses = next;
        group.set(next.stream()
                .reduce((_, later) -> later)
                .map(last -> new MountGroup.Grant(
                        last.gid(), last.since(), next.stream().anyMatch(use -> use.gid() != last.gid()))));
    }
}
