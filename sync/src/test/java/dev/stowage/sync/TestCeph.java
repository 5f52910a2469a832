package dev.stowage.sync;

import dev.stowage.localceph.Folders;
import dev.stowage.localceph.LocalCeph;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The one Ceph of this module's tests. One OSD starts sooner than the three of {@link LocalCeph#shared}. */
public final class TestCeph {
    private static LocalCeph ceph;

    private TestCeph() {}

    public static synchronized LocalCeph get() throws IOException {
        if (ceph == null) {
            Path dir = Files.createTempDirectory("local-ceph-");
            Runtime.getRuntime().addShutdownHook(new Thread(() -> remove(dir)));
            ceph = LocalCeph.start(dir, "a");
        }
        return ceph;
    }

    private static synchronized void remove(Path dir) {
        if (ceph != null) {
            ceph.close();
        }
        Folders.delete(dir);
    }
}
