package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.modest;
import static dev.stowage.e2e.Installation.tenant;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import org.junit.jupiter.api.Test;

class SharingIT {
    @Test
    void aGuestMountsWhatItsOwnerSharesAndAThirdNamespaceIsRefused() {
        try (Tenant guest = tenant("guest");
                Tenant third = tenant("third");
                Tenant owner =
                        modest("host", "allowedNamespaces: [%s, %s]".formatted(guest.namespace(), third.namespace()))) {
            String storageClass = owner.storageClass(SLA);
            owner.claim(CLAIM, storageClass, "ReadWriteMany");
            Pod author = owner.launch("author", NYC_1, CLAIM);
            share(owner, guest.namespace() + ":rw");
            borrow(guest, "writable", owner, "ReadWriteMany");
            borrow(guest, "readable", owner, "ReadOnlyMany");
            borrow(third, CLAIM, owner, "ReadOnlyMany");
            Pod writer = guest.launch("writer", NYC_1, "writable");
            Pod reader = guest.launch("reader", SFO_1, "readable");

            author.awaitReady().run("echo owner >note");
            writer.awaitReady().run("echo guest >>note");
            // The same device and inode, and so the same cached pages.
            assertThat(writer.run("stat --format %d:%i note")).isEqualTo(author.run("stat --format %d:%i note"));
            assertThat(reader.awaitReady().run("cat note")).isEqualTo("owner\nguest");
            assertThatThrownBy(() -> reader.run("rm note")).hasMessageContaining("Read-only file system");
            eventually(() -> assertThat(third.warnings(CLAIM)).contains("stowage.dev/share-with"));

            share(owner, "");
            guest.launch("late", NYC_2, "writable");
            eventually(() -> assertThat(guest.warnings("late")).contains("stowage.dev/share-with"));

            String volume = guest.kubectl("get", "pvc", "writable", "--output", "jsonpath={.spec.volumeName}");
            guest.kubectl("delete", "pods,pvc", "--all");
            guest.await("pv/" + volume, "delete");
            assertThat(author.run("echo owner >>note; sync note; wc --lines <note"))
                    .isEqualTo("3");

            String handle = owner.handleOf(CLAIM);
            author.delete();
            eventually(() -> assertThat(Folders.read(SANDBOX.file(NYC_1, "/proc/1/mountinfo"))
                            .contains(handle))
                    .isFalse());
        }
    }

    private static void share(Tenant owner, String namespaces) {
        owner.kubectl("annotate", "pvc", CLAIM, "--overwrite", "stowage.dev/share-with=" + namespaces);
    }

    private static void borrow(Tenant guest, String name, Tenant owner, String accessMode) {
        guest.apply("""
                apiVersion: v1
                kind: PersistentVolumeClaim
                metadata:
                  name: %s
                  annotations: {stowage.dev/share-from: %s/%s}
                spec:
                  storageClassName: %s
                  accessModes: [%s]
                  resources: {requests: {storage: 1Mi}}
                """.formatted(name, owner.namespace(), CLAIM, owner.storageClass(SLA), accessMode));
    }
}
