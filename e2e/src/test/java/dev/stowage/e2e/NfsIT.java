package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.KUBECTL;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SFO_1;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.modest;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.crds.VolumeExport;
import dev.stowage.e2e.sandbox.Release;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class NfsIT {
    private static final String EXPORT = "volumeexport/office";

    @Test
    void anOfficeSharesFilesWithAPodAtAnotherSiteAndKeepsItsHandles() throws IOException {
        try (Tenant tenant = modest("nfs", "");
                // An export holds its claim, so it goes first, also after a failure.
                Closeable _ = () -> tenant.kubectl("delete", "volumeexports", "--all")) {
            tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
            Pod remote = tenant.launch("remote", SFO_1, CLAIM);
            Pod office = startOffice(tenant);
            tenant.apply(
                    """
                    apiVersion: stowage.dev/v1alpha1
                    kind: VolumeExport
                    metadata: {name: office}
                    spec: {claimName: %s, site: nyc, allowedNetworks: [%s/32]}
                    """.formatted(CLAIM, tenant.kubectl("get", "pod", "office", "--output=jsonpath={.status.podIP}")));
            tenant.await(EXPORT, "condition=Ready");
            VolumeExport export = KUBECTL.get(VolumeExport.class, tenant.namespace(), EXPORT);
            String url =
                    "nfs://" + export.getStatus().address() + export.getStatus().path();
            String owner = "stowage.dev/owner-uid=" + export.getMetadata().getUid();
            JsonNode first = gateways(owner).getFirst();
            assertThat(first.at("/spec/nodeName").asText()).startsWith("nyc");

            // A node learns of a Service's pod a moment after the operator does.
            eventually(() -> assertThat(office.run("nfs-ls %s >/dev/null 2>&1 && echo up || true".formatted(url)))
                    .isEqualTo("up"));
            String digest = office.writeRandom("large", 3 << 20);
            office.run("nfs-cp large %1$s/large; echo four >small; nfs-cp small '%1$s/small?version=4'".formatted(url));
            assertThat(remote.awaitReady().read("large")).isEqualTo(digest);
            assertThat(remote.run("cat small; echo changed >small")).isEqualTo("four");
            for (int version : List.of(3, 4)) {
                assertThat(office.run("nfs-cat '%s/small?version=%d'".formatted(url, version)))
                        .isEqualTo("changed");
            }
            assertThatThrownBy(() -> remote.run("nfs-ls " + url + " >&2")).hasMessageContaining("MNT3ERR_ACCES");
            assertThatThrownBy(() -> remote.run("nfs-ls '" + url + "?version=4' >&2"))
                    .hasMessageContaining("NFS4ERR_NOENT");

            // The client stalls on a full pipe with the file open, and its name goes meanwhile.
            office.run("""
                    mkfifo go
                    (nfs-cat %s/large | (dd bs=1 count=1 status=none; cat go -) >copy; touch ended) >/dev/null 2>&1 &
                    until [ -s copy ] || [ -e ended ]; do sleep 0.1; done""".formatted(url));
            remote.run("mv large renamed");
            KUBECTL.run("delete", "pod", "--namespace", Release.NAMESPACE, "--selector", owner);
            eventually(() -> assertThat(office.run("nfs-ls %s 2>&1 || true".formatted(url)))
                    .contains("renamed"));
            assertThat(gateways(owner))
                    .singleElement()
                    .matches(pod -> !pod.at("/metadata/uid").equals(first.at("/metadata/uid")));
            office.run(": >go; until [ -e ended ]; do sleep 0.1; done");
            assertThat(office.read("copy")).isEqualTo(digest);

            tenant.kubectl("delete", EXPORT);
            eventually(() -> assertThat(KUBECTL.list("pods,services,pvc,pv", "--all-namespaces", "--selector", owner))
                    .isEmpty());
            assertThat(remote.read("renamed")).isEqualTo(digest);
        }
    }

    /** A machine with no volume. */
    private static Pod startOffice(Tenant tenant) {
        tenant.apply("""
                apiVersion: v1
                kind: Pod
                metadata: {name: office}
                spec:
                  nodeSelector: {kubernetes.io/hostname: %s}
                  terminationGracePeriodSeconds: 1
                  containers: [{name: shell, image: "%s", workingDir: /tmp}]
                """.formatted(NYC_1.name(), SANDBOX.toolsImage()));
        return new Pod(tenant, "office", NYC_1).awaitReady();
    }

    private static List<JsonNode> gateways(String selector) {
        return KUBECTL.list("pods", "--namespace", Release.NAMESPACE, "--selector", selector);
    }
}
