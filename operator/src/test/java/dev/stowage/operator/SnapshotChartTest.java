package dev.stowage.operator;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.localceph.Command;
import org.junit.jupiter.api.Test;

class SnapshotChartTest {
    private static final String[] SNAPSHOT_PARTS = {"kind: VolumeSnapshotClass", "name: snapshotter"};

    private static Command helm() {
        return Command.of(Tools.find("helm"), "template", "stowage", "../charts/stowage", "--kube-version", "1.33.0");
    }

    @Test
    void onlyAClusterWithTheSnapshotCrdsGetsWhatNeedsThem() {
        assertThat(helm().with("--api-versions", "snapshot.storage.k8s.io/v1").run())
                .contains(SNAPSHOT_PARTS);
        assertThat(helm().run()).contains("name: resizer").doesNotContain(SNAPSHOT_PARTS);
    }
}
