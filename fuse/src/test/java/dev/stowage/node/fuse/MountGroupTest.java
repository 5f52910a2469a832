package dev.stowage.node.fuse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;

/** What the kernel lets the members of a mount group do. */
class MountGroupTest {
    @Test
    void eachGroupReadsAndWritesOldAndNewFiles() {
        try (KernelMounts mounts = new KernelMounts()) {
            KernelMounts.Node node = mounts.addNode();
            node.sh("umask 077; mkdir -p a/b; echo old > a/b/old");
            assertThatThrownBy(() -> node.sh(as(1, 2000, "cat a/b/old"))).hasMessageContaining("Permission denied");

            node.mount().grantGroups(Map.of("first", 2000L));
            node.sh(as(1, 2000, "echo one >> a/b/old; echo one > a/b/new"));
            node.sh(as(2, 2000, "echo two >> a/b/new"));
            assertThatThrownBy(() -> node.sh(as(3, 3000, "cat a/b/old"))).hasMessageContaining("Permission denied");
            assertThat(node.sh(as(1, 2000, "mkdir data; chmod 00700 data; stat -c %a:%g data a/b/new")))
                    .isEqualTo("700:2000\n664:2000");

            node.mount().grantGroups(Map.of("first", 2000L, "second", 3000L));
            node.restart();
            node.sh(as(3, 3000, "echo three | tee -a a/b/old a/b/new a/b/newer"));
            assertThat(node.sh(as(1, 2000, "echo one >> a/b/newer; cat a/b/{old,new,newer}"))
                            .lines())
                    .containsExactly("old", "one", "three", "one", "two", "three", "three", "one");
        }
    }

    /** As in a pod, the group is a supplementary one. */
    private static String as(int user, int group, String script) {
        return "setpriv --reuid %d --regid %d --groups %d bash -euc 'umask 022; %s'"
                .formatted(1000 + user, 1000 + user, group, script);
    }
}
