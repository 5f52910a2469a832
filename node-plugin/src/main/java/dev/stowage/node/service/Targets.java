package dev.stowage.node.service;

import dev.stowage.csi.Calls;
import dev.stowage.csi.Turns;
import dev.stowage.node.handover.Publication;
import dev.stowage.node.handover.RunFolder;
import dev.stowage.node.handover.Ticket;
import dev.stowage.node.linux.MountTable;
import dev.stowage.node.linux.Mounts;
import io.grpc.Status;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The paths on which pods get their volumes: a folder for a file system, a file for a device. A publication is recorded
 * before its mount is made and forgotten after it is gone, and counts only while it is mounted. Nothing here waits for
 * the agent.
 */
final class Targets {
    private final Turns turns = new Turns();
    private final RunFolder run;
    private final LoopDevices devices;

    Targets(RunFolder run, LoopDevices devices) {
        this.run = run;
        this.devices = devices;
    }

    void bindFolder(Publication publication, Path source, Use use) throws IOException {
        Path target = Path.of(publication.target());
        turns.take(publication.target(), () -> {
            Optional<MountTable.Entry> present = mountOf(publication.volumeId(), target)
                    .filter(entry -> entry.source().equals(publication.connection()));
            if (present.isPresent()
                    && (present.get().options().contains("ro") != use.readOnly()
                            || present.get().options().contains("noexec") != use.noExec())) {
                throw otherOptions(publication);
            }
            run.record(publication);
            if (present.isEmpty()) {
                unmountAll(publication.volumeId(), target);
                Folders.bind(source, target, use.readOnly(), use.noExec());
            }
            return target;
        });
    }

    void bindDevice(Publication publication, LoopDevices.Device device) throws IOException {
        Path target = Path.of(publication.target());
        turns.take(publication.target(), () -> {
            Optional<MountTable.Entry> mount = mountOf(publication.volumeId(), target);
            Optional<LoopDevices.Device> present = mount.isEmpty() ? Optional.empty() : devices.shownBy(mount.get());
            if (present.filter(shown -> shown.readOnly() != device.readOnly()).isPresent()) {
                throw otherOptions(publication);
            }
            run.record(publication);
            if (!present.equals(Optional.of(device))) {
                unmountAll(publication.volumeId(), target);
                Files.createDirectories(target.resolveSibling(""));
                Mounts.bindAsItIs(device.node(), Files.exists(target) ? target : Files.createFile(target));
            }
            return target;
        });
    }

    private static RuntimeException otherOptions(Publication publication) {
        return Calls.refusal(
                Status.ALREADY_EXISTS,
                "Volume %s is on %s with other options.".formatted(publication.volumeId(), publication.target()));
    }

    void remove(String volumeId, Path target) throws IOException {
        turns.take(target.toString(), () -> {
            unmountAll(volumeId, target);
            run.forget(target.toString());
            return Files.deleteIfExists(target);
        });
    }

    /** The volume's connection, live or dead, that a folder or a device shows. */
    Optional<String> connectionAt(String volumeId, Path path) throws IOException {
        Optional<MountTable.Entry> entry = MountTable.read().at(path);
        return entry.isEmpty()
                ? Optional.empty()
                : Optional.of(sourceOf(entry.get())).filter(source -> Ticket.connects(source, volumeId));
    }

    private String sourceOf(MountTable.Entry entry) throws IOException {
        return devices.shownBy(entry).map(LoopDevices.Device::connection).orElse(entry.source());
    }

    /** Refuses a path that shows anything but the volume, or a loop device that was detached under it. */
    private Optional<MountTable.Entry> mountOf(String volumeId, Path target) throws IOException {
        Optional<MountTable.Entry> entry = MountTable.read().at(target);
        if (entry.isEmpty() || !LoopDevices.isBind(entry.get())) {
            return Folders.mountOf(volumeId, target);
        }
        Optional<LoopDevices.Device> device = devices.shownBy(entry.get());
        if (device.isPresent()
                && !Ticket.connects(device.get().connection(), volumeId)
                && mounted(volumeId).noneMatch(user -> user.target().equals(target.toString()))) {
            throw Calls.refusal(
                    Status.ALREADY_EXISTS, "%s is another device than volume %s.".formatted(target, volumeId));
        }
        return entry;
    }

    private void unmountAll(String volumeId, Path target) throws IOException {
        while (mountOf(volumeId, target).isPresent()) {
            Folders.unmount(target);
        }
    }

    void requireNoOther(String volumeId, Path target) throws IOException {
        Optional<Publication> other = mounted(volumeId)
                .filter(user -> !user.target().equals(target.toString()))
                .findFirst();
        if (other.isPresent()) {
            throw Calls.refusal(
                    Status.FAILED_PRECONDITION,
                    "Volume %s is ReadWriteOncePod, and the pod %s/%s has it. Stop that pod first."
                            .formatted(
                                    volumeId,
                                    other.get().namespace(),
                                    other.get().pod()));
        }
    }

    /** The {@code fsGroup} of each target that has one. */
    Map<String, Long> groups(Ticket ticket) throws IOException {
        Map<String, Long> groups = new HashMap<>();
        mounted(ticket.handle().toString()).forEach(user -> {
            Long group = user.group();
            if (group != null && user.connection().equals(ticket.connection())) {
                groups.put(user.target(), group);
            }
        });
        return groups;
    }

    private Stream<Publication> mounted(String volumeId) throws IOException {
        MountTable table = MountTable.read();
        return run.publications().stream()
                .filter(user -> user.volumeId().equals(volumeId)
                        && table.at(Path.of(user.target())).isPresent());
    }

    /** Forgets the publications that a reboot has ended. Runs before any request. */
    void forgetUnmounted() throws IOException {
        MountTable table = MountTable.read();
        for (Publication publication : run.publications()) {
            if (table.at(Path.of(publication.target())).isEmpty()) {
                run.forget(publication.target());
            }
        }
    }
}
