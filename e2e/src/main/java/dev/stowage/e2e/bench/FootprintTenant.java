package dev.stowage.e2e.bench;

import dev.stowage.e2e.sandbox.Layout.Node;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.StepFailedException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/** Half of the load on the agent: one SLA, 10 volumes, 250 open files and 32 readers. */
final class FootprintTenant implements AutoCloseable {
    private static final String SLA = "footprint";
    private static final List<String> CLAIMS =
            IntStream.range(0, 10).mapToObj(i -> "volume-" + i).toList();

    private static final String WRITE = """
            head -c 32M /dev/urandom >/tmp/random
            for file in {1..25}; do cp /tmp/random $file; sync $file; done""";

    /** Every file stays open in the middle of a sequential read. Each reader goes round them all from its own start. */
    private static final String READ = """
            export LC_ALL=C
            files=(*/*)
            [ ${#files[@]} = 250 ]
            read_on() {
              for ((next = $1; ; next++)); do
                [ ! -e /tmp/stop ] || return 0
                file=${files[next % 250]}
                dd if=$file iflag=nocache count=0 status=none && dd if=$file of=/dev/null bs=1M status=none || return
              done
            }
            (
              for file in "${files[@]}"; do
                exec {held}<$file
                read -r -N 300000 -u $held
              done
              touch /tmp/open
              exec sleep infinity
            ) >/dev/null 2>&1 &
            until [ -e /tmp/open ]; do kill -0 $!; sleep 0.5; done
            for reader in {0..31}; do
              { read_on $((reader * 250 / 32)) 2>>/tmp/errors && touch /tmp/done-$reader || echo "reader $reader failed" >>/tmp/errors; } >/dev/null 2>&1 &
            done""";

    private static final String STOP = """
            touch /tmp/stop
            until [ -s /tmp/errors ] || [ $(find /tmp -name 'done-*' | wc -l) = 32 ]; do sleep 1; done
            cat /tmp/errors""";

    private final Tenant tenant;
    private final Node far;
    private final Pod readers;

    /** The files are written at another site than the node's, so that it gets them from Ceph first. */
    FootprintTenant(Sandbox sandbox, String name, Node node) {
        this.tenant = Tenant.fresh(sandbox, name);
        this.far = sandbox.layout().nodes().getLast();
        this.readers = new Pod(tenant, "readers", node);
    }

    void admit() {
        tenant.apply("""
                apiVersion: stowage.dev/v1alpha1
                kind: StorageSLA
                metadata: {name: %s}
                spec:
                  network: backbone
                  capacity: 12Gi
                  sites: [{name: nyc, downloadRate: 160Mbps}, {name: sfo, downloadRate: 10Mbps}]
                """.formatted(SLA));
        tenant.await("storagesla/" + SLA, "condition=Ready");
    }

    /** From before a new claim and its pod are sent, until {@code kubectl wait} has seen the pod ready. */
    Duration timeClaimToPod(String name) {
        long start = System.nanoTime();
        claim(name);
        tenant.start(name, readers.node(), name);
        Duration taken = Duration.ofNanos(System.nanoTime() - start);
        tenant.kubectl("delete", "pod/" + name, "pvc/" + name);
        return taken;
    }

    /** One volume is written and the others are its clones, which spares the links and the disk nine tenths. */
    void mountVolumes() {
        claim(CLAIMS.getFirst());
        Pod writer = tenant.start("writer", far, CLAIMS.getFirst());
        writer.run(WRITE);
        writer.delete();
        CLAIMS.stream().skip(1).forEach(name -> claim(name, Tenant.fromClaim(CLAIMS.getFirst())));
        tenant.launchWithAll(readers.name(), readers.node(), CLAIMS).awaitReady();
    }

    void startReaders() {
        readers.run(READ);
    }

    /** Throws unless every reader was still at work. */
    void stopReaders() {
        String errors = readers.run(STOP);
        if (!errors.isEmpty()) {
            throw new StepFailedException("Readers failed in " + tenant.namespace() + ":\n" + errors);
        }
    }

    void unmountVolumes() {
        readers.delete();
    }

    @Override
    public void close() {
        tenant.close();
    }

    private void claim(String name, String... spec) {
        tenant.claim(name, tenant.storageClass(SLA), "ReadWriteMany", "1Gi", spec);
    }
}
