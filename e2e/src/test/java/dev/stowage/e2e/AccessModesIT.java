package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.modest;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class AccessModesIT {
    @AutoClose
    private static final Tenant TENANT = modest("modes", "");

    @Test
    void readWriteManyIsSharedByTwoSites() {
        TENANT.claim("many", TENANT.storageClass(SLA), "ReadWriteMany");
        Pod east = TENANT.launch("east", NYC_1, "many");
        Pod west = TENANT.start("west", SFO_1, "many");

        east.awaitReady().run("echo east >note");
        assertThat(west.run("cat note; echo west >>note; mv note letter")).isEqualTo("east");
        assertThat(east.run("ls; cat letter")).isEqualTo("letter\neast\nwest");
    }

    @Test
    void readWriteOnceIsRefusedOnASecondNodeAndThenFollowsItsPod() {
        TENANT.claim("once", TENANT.storageClass(SLA), "ReadWriteOnce");
        Pod first = TENANT.start("first", NYC_2, "once");
        first.run("echo first >note");
        Pod second = TENANT.launch("second", SFO_1, "once");
        eventually(() -> assertThat(TENANT.warnings("second")).contains("FailedPrecondition", NYC_2.name()));
        first.delete();

        assertThat(second.awaitReady().run("echo second >>note; cat note")).isEqualTo("first\nsecond");
    }

    @Test
    void readWriteOncePodIsKeptToOnePodAndGetsItsGroup() {
        TENANT.claim("solo", TENANT.storageClass(SLA), "ReadWriteOncePod");
        Pod root = TENANT.start("root", NYC_1, "solo");
        root.run("umask 077; mkdir private; echo root >private/note");
        Pod user = TENANT.launch("user", NYC_1, "solo", "{runAsUser: 1000, runAsGroup: 1000, fsGroup: 2000}");
        eventually(() -> assertThat(TENANT.warnings("user")).contains("ReadWriteOncePod"));
        root.delete();

        assertThat(user.awaitReady().run("echo user >>private/note; cat private/note; stat --format %g private/note"))
                .isEqualTo("root\nuser\n2000");
    }

    @Test
    void aPodThatIsNotRootWritesAndOtherUsersAreKeptOut() {
        TENANT.claim("users", TENANT.storageClass(SLA), "ReadWriteMany");
        Pod owner = TENANT.launch("owner", NYC_1, "users", "{runAsUser: 1000, runAsGroup: 1000, fsGroup: 2000}");
        Pod other = TENANT.launch("other", SFO_1, "users", "{runAsUser: 1001, runAsGroup: 1001}");
        other.awaitReady();

        assertThat(owner.awaitReady().run("umask 077; echo mine >private; stat --format %u:%g:%a private"))
                .isEqualTo("1000:2000:600");
        assertThatThrownBy(() -> other.run("cat private")).hasMessageContaining("Permission denied");
    }

    @Test
    void readOnlyManyRefusesWritesOnEveryNode() {
        TENANT.claim("readonly", TENANT.storageClass(SLA), "ReadOnlyMany");
        List<Pod> pods =
                List.of(TENANT.launch("viewer-1", NYC_1, "readonly"), TENANT.launch("viewer-2", SFO_1, "readonly"));

        for (Pod pod : pods) {
            assertThat(pod.awaitReady().run("stat --file-system --format %T .; ls -A"))
                    .startsWith("fuse")
                    .hasLineCount(1);
            assertThatThrownBy(() -> pod.run("touch note")).hasMessageContaining("Read-only file system");
        }
    }
}
