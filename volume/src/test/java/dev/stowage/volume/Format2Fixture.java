package dev.stowage.volume;

import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.sim.Simulator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * A small encrypted family: a volume with a journal, a snapshot, a clone that has changed, a dropped tree, and a copy that
 * is half done while its source has moved on. {@link #main} made it once, and is never run again.
 */
public final class Format2Fixture {
    private Format2Fixture() {}

    public static void main(String[] arguments) throws IOException {
        Path target = Path.of(arguments[0]);
        Path scratch = Files.createTempDirectory("fixture");
        Simulator simulator = new Simulator(1);
        MemoryCluster cluster = new MemoryCluster(simulator::after);
        Volumes volumes = TestStore.create(cluster).withKey(TestStore.KEY);
        Catalog catalog = new Catalog(cluster.open(TestStore.ID), "catalog");
        TestStore.encrypt(catalog);
        String volume = volumes.create("data", "acme", 1 << 30).id();
        Host other = FormatFixture.host(simulator, scratch, FormatFixture.SMALL_SIZES);
        simulator.run(() -> {
            Mount mount = volumes.mount(
                    volume,
                    FormatFixture.host(simulator, target.resolve("node"), FormatFixture.SMALL_SIZES),
                    "east",
                    _ -> {});
            Shell shell = new Shell(mount);
            FormatFixture.fill(shell, "shared");
            String snapshot = volumes.snapshot("snapshot", volume, other).id();
            mount.collect();

            Mount clone = volumes.mount(
                    volumes.clone("clone", "acme", "", 1 << 30, snapshot, other).id(), other, "east", _ -> {});
            new Shell(clone).write("own", 0, FormatFixture.SMALL);
            clone.close();
            volumes.delete(volumes.snapshot("dropped", volume, other).id());
            simulator.sleep(Duration.ofSeconds(7));

            VolumeRecord half =
                    new CopyRequest("half", true, "", "", 0, volume).record(volumes.store(), other.platform());
            catalog.update(store -> Claims.with(store, half));
            Tree to = new Tree(half.tree());
            mount.context()
                    .replica()
                    .append(List.of(new LogEntry.Branch(Tree.FIRST, to), new LogEntry.Copy(Tree.FIRST, to, 3)));
            shell.remove("shared/large");
            mount.sync();
            shell.write("journalled", 0, FormatFixture.SMALL);
            mount.detach();
        });
        FormatFixture.save(cluster, target);
        LocalFiles.deleteTree(scratch);
    }
}
