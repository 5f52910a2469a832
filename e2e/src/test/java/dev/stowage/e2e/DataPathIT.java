package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.NYC_2;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.tenant;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.stowage.e2e.sandbox.Layout.Node;
import dev.stowage.e2e.sandbox.Traffic;
import dev.stowage.e2e.workload.MeasuredRead;
import dev.stowage.e2e.workload.PlannedTraffic;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** Data written at one site is read at the other, from the planned replicas, by processes that remember nothing. */
@Isolated
class DataPathIT {
    private static final long FILE_BYTES = 256L << 20;
    static final List<Node> SITES = List.of(NYC_1, SFO_1);
    private static final String WRITE_TREE = """
            for folder in {1..40}; do
              mkdir -p tree/$folder
              for file in {1..50}; do head -c $((RANDOM % 20000)) /dev/urandom >tree/$folder/$file; done
            done""";
    private static final String DESCRIBE_TREE = """
            find tree -printf '%p %y %m %T@\\n' | sort
            find tree -type f -exec sha256sum {} + | sort -k 2""";

    @AutoClose
    private static Tenant tenant;

    private static String sha256;
    private static String tree;
    private static Pod reader;
    private static MeasuredRead fromCeph;
    private static MeasuredRead fromPeer;
    private static MeasuredRead fromDisk;
    private static Map<Node, MeasuredRead> coldReads;

    @BeforeAll
    static void writeForgetAndRead() {
        tenant = Installation.tenant("data-path");
        tenant.apply(Installation.sla("300Mbps"));
        tenant.await("storagesla/" + SLA, "condition=Ready");
        tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
        Pod writer = tenant.start("writer", SFO_1, CLAIM);
        sha256 = writer.writeRandom("large", FILE_BYTES);
        // The tree is described on a local disk, so that the volume is not its own witness.
        tree = writer.run("cd /tmp\n" + WRITE_TREE + "\ncp -a tree /data\n" + DESCRIBE_TREE);
        writer.delete();

        Path cache = SANDBOX.file(SFO_1, "/var/lib/stowage/cache");
        assertThat(Folders.filesBelow(cache)).isNotEmpty();
        SANDBOX.release().restartWithEmptyDisks();

        reader = tenant.launch("reader", NYC_1, CLAIM);
        Pod returner = tenant.launch("returner", SFO_1, CLAIM);
        Pod neighbour = tenant.start("neighbour", NYC_2, CLAIM);
        fromCeph = MeasuredRead.of(SANDBOX, reader.awaitReady(), "large");
        fromPeer = MeasuredRead.of(SANDBOX, neighbour, "large");
        fromDisk = MeasuredRead.of(SANDBOX, neighbour, "large");
        // One site's planned replicas are the primaries, and the other's are not, so both sites are measured.
        coldReads = Map.of(NYC_1, fromCeph, SFO_1, MeasuredRead.of(SANDBOX, returner.awaitReady(), "large"));
    }

    @Test
    void theLargeFileReadsBackIdentical() {
        assertThat(List.of(fromCeph, fromPeer, fromDisk, coldReads.get(SFO_1)))
                .extracting(MeasuredRead::sha256)
                .containsOnly(sha256);
        assertThat(coldReads.values()).allMatch(read -> read.from("ceph") >= FILE_BYTES);
    }

    @Test
    void theTreeReadsBackIdentical() {
        assertThat(tree.lines().filter(line -> line.contains(" f "))).hasSize(2000);
        assertThat(reader.run(DESCRIBE_TREE).lines())
                .containsExactlyElementsOf(tree.lines().toList());
    }

    @ParameterizedTest
    @FieldSource("SITES")
    void eachStorageNodeSendsItsPlannedShare(Node reading) {
        Traffic planned = planned(reading);
        Traffic measured = coldReads.get(reading).traffic();
        System.out.printf(
                "Read at %s: planned %s, measured %s%n", reading.name(), planned.storage(), measured.storage());
        assertThat(planned.storage())
                .hasSizeGreaterThan(1)
                .hasSizeLessThan(measured.storage().size());
        measured.storage().forEach((node, bytes) -> {
            double share = planned.storage().getOrDefault(node, 0L) / (double) FILE_BYTES;
            assertThat(bytes / (double) measured.fromStorage())
                    .as("the share of %s in %s", node, measured.storage())
                    .isCloseTo(share, within(share == 0 ? 0.01 : 0.03));
        });
    }

    @ParameterizedTest
    @FieldSource("SITES")
    void eachLinkCarriesItsPlannedBytes(Node reading) {
        Traffic planned = planned(reading);
        coldReads
                .get(reading)
                .traffic()
                .links()
                .forEach((link, bytes) -> assertThat(bytes)
                        .as("the bytes on %s", link)
                        .isCloseTo(planned.links().getOrDefault(link, 0L), within(FILE_BYTES * 3 / 100)));
    }

    @Test
    void theSecondNodeReadsFromItsPeer() {
        assertThat(fromPeer.traffic().fromStorage()).isLessThan(FILE_BYTES / 50);
        assertThat(fromPeer.from("ceph")).isLessThan(FILE_BYTES / 50);
        assertThat(fromPeer.from("peer")).isGreaterThan(FILE_BYTES * 49 / 50);
        assertThat(fromPeer.traffic().links().values()).allMatch(bytes -> bytes < FILE_BYTES / 50);
    }

    @Test
    void theSecondNodeThenReadsFromItsOwnDisk() {
        // Up to 16 MiB of the read before may still be in the agent's read-ahead buffers, which no tier counts.
        assertThat(fromDisk.from("disk")).isGreaterThanOrEqualTo(FILE_BYTES - (16 << 20));
        assertThat(fromDisk.from("peer") + fromDisk.from("ceph")).isLessThan(FILE_BYTES / 50);
    }

    private static Traffic planned(Node reading) {
        return PlannedTraffic.of(SANDBOX.layout(), tenant.status(SLA), reading.site(), FILE_BYTES);
    }
}
