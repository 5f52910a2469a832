package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.modest;
import static dev.stowage.e2e.Installation.objects;
import static dev.stowage.e2e.Installation.tenant;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.e2e.Installation.Stored;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EncryptionIT {
    private static final String NAME = "name-of-the-file";
    private static final String CONTENTS = "contents-of-the-file";

    @TempDir
    Path dir;

    @Test
    void namesAndContentsAreUnreadableInCephAndContentsInTheCache() {
        try (Tenant secret = tenant("secret");
                Tenant plain = modest("plain", "")) {
            Installation.admitEncrypted(secret);
            List<Tenant> both = List.of(secret, plain);
            both.forEach(tenant -> tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany"));
            List<Pod> writers = both.stream()
                    .map(tenant -> tenant.launch("writer", NYC_1, CLAIM))
                    .toList();
            for (Pod writer : writers) {
                // The small file's contents lie in the metadata.
                writer.awaitReady()
                        .run("(yes %1$s || true) | head -c 2M >%2$s; echo %1$s >small; sync %2$s small"
                                .formatted(contents(writer.tenant()), NAME));
            }
            secret.claim(
                    "clone",
                    secret.storageClass(SLA),
                    "ReadWriteMany",
                    "1Gi",
                    "dataSource: {kind: PersistentVolumeClaim, name: data}");
            assertThat(secret.start("reader", NYC_2, "clone").read(NAME))
                    .isEqualTo(writers.getFirst().read(NAME));

            // The plain tenant shows that the search would find them.
            assertThat(has(copyOfCeph(plain), NAME) && has(copyOfCeph(plain), contents(plain)))
                    .isTrue();
            assertThat(has(cacheOf(NYC_1), contents(plain))).isTrue();
            Path stored = copyOfCeph(secret);
            assertThat(has(stored, NAME)).isFalse();
            assertThat(List.of(stored, cacheOf(NYC_1), cacheOf(NYC_2)))
                    .noneMatch(folder -> has(folder, contents(secret)));
        }
    }

    private static String contents(Tenant tenant) {
        return CONTENTS + "-" + tenant.namespace();
    }

    private static Path cacheOf(Layout.Node node) {
        return SANDBOX.file(node, "/var/lib/stowage/cache");
    }

    private Path copyOfCeph(Tenant tenant) {
        String store = tenant.status(SLA).storeId();
        Path copy = dir.resolve(store);
        if (!Files.exists(copy)) {
            Folders.create(copy);
            for (Stored object : objects(store)) {
                SANDBOX.rados(
                                "--pool",
                                object.pool(),
                                "--namespace",
                                store,
                                "get",
                                object.name(),
                                copy.resolve(object.name()))
                        .attempt();
            }
            assertThat(Folders.filesBelow(copy).stream()
                            .mapToLong(file -> file.toFile().length())
                            .sum())
                    .isGreaterThan(2 << 20);
        }
        return copy;
    }

    private static boolean has(Path folder, String text) {
        assertThat(folder).isNotEmptyDirectory();
        return Command.of("grep", "--recursive", "--quiet", "--fixed-strings", text, folder)
                .attempt()
                .succeeded();
    }
}
