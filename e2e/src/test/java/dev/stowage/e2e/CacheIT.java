package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.sandbox.Release.NAMESPACE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Layout.Node;
import dev.stowage.e2e.workload.MeasuredRead;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;

/** Files written at one site are cached at the other, whose first node is then taken away. */
@Turn(4)
@Timeout(120)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class CacheIT {
    private static final long MIB = 1 << 20;
    private static final long FILE_BYTES = 10 * MIB;
    private static final Map<String, String> SHA256 = new HashMap<>();

    @AutoClose
    private static Tenant tenant;

    private static Pod leaver;
    private static Pod stayer;

    @BeforeAll
    static void writeElsewhere() {
        // Every read from a peer below is then made with certificates that the running agents took up.
        KUBECTL.run("delete", "secret", "--namespace", NAMESPACE, Names.PEER_TLS_SECRET);
        tenant = Installation.tenant("cache");
        tenant.apply(Installation.sla("100Mbps") + """
                  cache:
                    partitionSize: 256Mi
                    hitRatioTarget: 0.75
                    workload: {itemSize: 1Mi, sharedItems: 1024}
                """);
        tenant.await("storagesla/" + SLA, "condition=Ready");
        tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
        leaver = tenant.launch("leaver", NYC_1, CLAIM);
        stayer = tenant.launch("stayer", NYC_2, CLAIM);
        Pod writer = tenant.start("writer", SFO_1, CLAIM);
        for (String file : List.of("rare", "drained", "model")) {
            SHA256.put(file, writer.writeRandom(file, FILE_BYTES));
        }
        leaver.awaitReady();
        stayer.awaitReady();
        KUBECTL.await(NAMESPACE, "secret/" + Names.PEER_TLS_SECRET, "create");
    }

    @Test
    @Order(1)
    void endangeredPagesOutliveANodeThatGoesWithoutWarning() {
        assertThat(leaver.read("rare")).isEqualTo(SHA256.get("rare"));
        eventually(() -> assertThat(bytes(pagesOn(NYC_1))).isGreaterThan(FILE_BYTES));
        KUBECTL.run("label", "node", NYC_2.name(), Names.STABLE_NODE_LABEL + "=true");
        try {
            eventually(() -> assertThat(pagesOn(NYC_2))
                    .hasSize(Math.ceilDiv(30 * pagesOn(NYC_1).size(), 100)));
            long unprotected = bytes(pagesOn(NYC_1)) - bytes(pagesOn(NYC_2));
            assertThat(readWithoutTheLeaver("rare").from("ceph")).isEqualTo(unprotected);
        } finally {
            KUBECTL.run("label", "node", NYC_2.name(), Names.STABLE_NODE_LABEL + "-");
        }
    }

    @Test
    @Order(2)
    void aWarmUpSpreadsOverTheSiteAndADrainedNodeHandsOverItsShare() {
        assertThat(stowage("cache", "warm", CLAIM, "/model", "--site", "nyc", "--pin", "--name", "model")
                        .run())
                .contains("nyc: pinned 10Mi in 1 file.");
        assertThat(tenant.kubectl("get", "cachewarmup", "model")).contains("Complete", "100%");
        assertThat(leaver.read("drained")).isEqualTo(SHA256.get("drained"));

        KUBECTL.run("cordon", NYC_1.name());
        try {
            KUBECTL.await(NAMESPACE, "configmap/stowage-cache-" + NYC_1.name(), "jsonpath={.data.handover}=Done");
            assertThat(pagesOn(NYC_2)).isEqualTo(pagesOn(SFO_1));
        } finally {
            KUBECTL.run("uncordon", NYC_1.name());
        }
        for (String file : List.of("drained", "model")) {
            MeasuredRead read = MeasuredRead.of(SANDBOX, stayer, file);
            assertThat(read.sha256()).isEqualTo(SHA256.get(file));
            assertThat(read.from("ceph") + read.from("peer")).isZero();
        }
    }

    @Test
    @Order(3)
    void theStatusSetsThePredictionBesideTheMeasurement() {
        eventually(() -> {
            StorageSLAStatus status = tenant.status(SLA);
            assertThat(status.cache()).isNotNull();
            CacheStatus.Site nyc = status.cache().sites().getFirst();
            assertThat(nyc.poolBytes()).isEqualTo(512 * MIB);
            assertThat(nyc.predictedHitRatio()).isEqualTo(0.5);
            assertThat(nyc.measuredHitRatio()).isStrictlyBetween(0.0, 0.75);
            assertThat(nyc.missingBytes()).isEqualTo(256 * MIB);
            assertThat(nyc.pinnedBytes()).as("one copy, in whole blocks").isBetween(FILE_BYTES, FILE_BYTES + MIB / 2);
            assertThat(status.conditions())
                    .anyMatch(condition -> condition.getReason().equals("CacheTooSmall"));
        });
        String stats = stowage("cache", "stats").run();
        System.out.println(stats);
        assertThat(stats).contains("WAN SAVED", "lacks 256Mi").containsPattern("nyc +disk +[1-9]");
    }

    /** To its site, a node that is unplugged is as good as removed. */
    private static MeasuredRead readWithoutTheLeaver(String file) {
        SANDBOX.machines().connect(NYC_1, false);
        try {
            MeasuredRead read = MeasuredRead.of(SANDBOX, stayer, file);
            assertThat(read.sha256()).isEqualTo(SHA256.get(file));
            return read;
        } finally {
            SANDBOX.machines().connect(NYC_1, true);
        }
    }

    /** The store's pages on a node's disk, and their sizes. */
    private static Map<Path, Long> pagesOn(Node node) {
        Path folder = SANDBOX.file(
                node, "/var/lib/stowage/cache/" + tenant.status(SLA).storeId());
        return !Files.isDirectory(folder)
                ? Map.of()
                : Folders.filesBelow(folder).stream()
                        .collect(Collectors.toMap(
                                folder::relativize, file -> file.toFile().length()));
    }

    private static long bytes(Map<Path, Long> pages) {
        return pages.values().stream().mapToLong(Long::longValue).sum();
    }

    private static Command stowage(Object... arguments) {
        return Command.of("bash", "-c", "source \"$0\" && exec stowage \"$@\"", SANDBOX.env())
                .with(arguments)
                .with("--namespace", tenant.namespace())
                .timeout(Kubectl.PATIENCE);
    }
}
