package dev.stowage.node.service;

import dev.stowage.csi.Calls;
import dev.stowage.node.handover.Ticket;
import dev.stowage.node.linux.MountTable;
import dev.stowage.node.linux.Mounts;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * The folders that the kubelet names.
 *
 * <p>Nothing here may look into a Stowage mount, not even to see whether it exists. While the agent is away such a call
 * waits in the kernel, where it could keep this process from exiting and so from being replaced.
 */
final class Folders {
    private static final String SCRATCH = "stowage-bind";

    interface View<T> {
        T use(Path volume) throws IOException;
    }

    private Folders() {}

    /** Gives a request's path as the mount table would spell it. */
    static Path resolve(String text, String field) throws IOException {
        if (!Calls.required(text, field).startsWith("/") || text.indexOf('\0') >= 0) {
            throw Calls.refusal(Status.INVALID_ARGUMENT, field + " must be an absolute path.");
        }
        Path path = Path.of(text).normalize();
        Path parent = path.getParent();
        try {
            return parent == null ? path : parent.toRealPath().resolve(parent.relativize(path));
        } catch (NoSuchFileException e) {
            return path;
        }
    }

    /** The volume's mount on a folder, live or dead. Refuses a folder that shows anything else. */
    static Optional<MountTable.Entry> mountOf(String volumeId, Path folder) throws IOException {
        Optional<MountTable.Entry> entry = MountTable.read().at(folder);
        if (entry.isPresent() && !Ticket.connects(entry.get().source(), volumeId)) {
            throw Calls.refusal(
                    Status.ALREADY_EXISTS,
                    "%s is a mount of %s, not of volume %s."
                            .formatted(folder, entry.get().source(), volumeId));
        }
        return entry;
    }

    /** Afterwards nothing is mounted on the folder. */
    static void unmountAll(String volumeId, Path folder) throws IOException {
        while (mountOf(volumeId, folder).isPresent()) {
            unmount(folder);
        }
    }

    static void unmount(Path path) throws IOException {
        if (!Mounts.unmount(path)) {
            throw new IOException("The mount table shows " + path + ", but it cannot be unmounted");
        }
    }

    /** Some folder that shows all of a connection. */
    static Path wholeMount(String connection) throws IOException {
        return MountTable.read().from(connection).stream()
                .filter(entry -> entry.root().equals("/"))
                .findFirst()
                .orElseThrow(
                        () -> Calls.refusal(Status.ABORTED, "The mount " + connection + " is still being unmounted."))
                .path();
    }

    /** Nothing may be mounted on the target. */
    static void bind(Path source, Path target, boolean readOnly, boolean noExec) throws IOException {
        Path scratch = Files.createTempDirectory(SCRATCH);
        try {
            Mounts.bind(source, Files.createDirectories(target), scratch, readOnly, noExec);
        } finally {
            Files.delete(scratch);
        }
    }

    /**
     * Lends a view of a volume in which no symbolic link is followed. A tenant who has had the volume as a file system
     * could otherwise point a privileged program at the node's own disks.
     */
    static <T> T withoutLinks(String connection, View<T> view) throws IOException {
        Path scratch = Files.createTempDirectory(SCRATCH).toRealPath();
        try {
            Mounts.bindWithoutLinks(wholeMount(connection), scratch);
            if (MountTable.read()
                    .at(scratch)
                    .filter(entry -> entry.options().contains("nosymfollow"))
                    .isEmpty()) {
                throw Calls.refusal(Status.FAILED_PRECONDITION, "Block volumes need Linux 5.10 or later on the node.");
            }
            return view.use(scratch);
        } finally {
            Mounts.unmount(scratch);
            Files.delete(scratch);
        }
    }

    /** Removes the scratch mounts of a process that was killed, which would keep their volumes from being released. */
    static void removeScratch() throws IOException {
        String prefix = Path.of(System.getProperty("java.io.tmpdir", "/tmp"))
                .toRealPath()
                .resolve(SCRATCH)
                .toString();
        for (MountTable.Entry entry : MountTable.read().entries()) {
            if (entry.path().toString().startsWith(prefix)) {
                Mounts.unmount(entry.path());
                Files.deleteIfExists(entry.path());
            }
        }
    }
}
