package dev.stowage.volume;

import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.sim.Simulator;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;

/**
 * A small volume with lazy files: one in a checkpoint and partly overwritten, one that the log shows being fetched, and one
 * in a journal. {@link #main} made it once, and is never run again.
 */
public final class Format3Fixture {
    private Format3Fixture() {}

    public static void main(String[] arguments) throws IOException {
        Path target = Path.of(arguments[0]);
        Simulator simulator = new Simulator(1);
        MemoryCluster cluster = new MemoryCluster(simulator::after);
        Volumes volumes = TestStore.create(cluster);
        String volume = volumes.create("data", "acme", 1 << 30).id();
        simulator.run(() -> {
            Mount mount = volumes.mount(
                    volume,
                    FormatFixture.host(simulator, target.resolve("node"), FormatFixture.SMALL_SIZES),
                    "east",
                    _ -> {});
            mount.fileSystem().fetchFrom(new Bucket());
            Shell shell = new Shell(mount);
            shell.publish(Bucket.entry("checkpointed", "-", 1, 3000));
            shell.write("checkpointed", 1000, new byte[10]);
            mount.sync();
            mount.collect();
            shell.publish(Bucket.entry("fetched", "-", 2, 3000));
            shell.control("fetched", "fetch");
            simulator.sleep(Duration.ofSeconds(3));
            shell.publish(Bucket.entry("journalled", "-", 3, 3000));
            mount.detach();
        });
        FormatFixture.save(cluster, target);
    }
}
