package dev.stowage.e2e.sandbox;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The loop devices of block volumes, which belong to the machine's kernel and so outlive a node's namespaces. */
final class LoopDevices {
    private LoopDevices() {}

    /** For a sandbox that no longer runs. */
    static void detachAll(Folder folder) {
        if (folder.isClaimed() && Files.isDirectory(folder.state("nodes"))) {
            Folders.list(folder.state("nodes")).forEach(node -> detach(folder, Folders.name(node)));
        }
    }

    /** Detaches those that a stopped node's service has a record of, and those with which its kubelet held them open. */
    static void detach(Folder folder, String node) {
        Path records = folder.varLib(node).resolve("stowage/run/devices");
        if (!Files.isDirectory(records)) {
            return;
        }
        for (Path record : Folders.list(records)) {
            String name = Folders.name(record);
            Path backing = Path.of("/sys/block", name, "loop/backing_file");
            if (Files.exists(backing) && Folders.read(backing).contains("/stowage-disk.img")) {
                String device = "/dev/" + name;
                List<String> holders = Command.of("losetup", "--noheadings", "--output", "NAME", "--associated", device)
                        .run()
                        .lines()
                        .map(String::strip)
                        .toList();
                Command.of("losetup", "--detach").with(holders).with(device).attempt();
            }
            Folders.delete(record);
        }
    }
}
