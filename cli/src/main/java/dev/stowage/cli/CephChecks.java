package dev.stowage.cli;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.admin.Capabilities;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.ceph.admin.CephRefusal;
import dev.stowage.ceph.rados.Monitors;
import dev.stowage.crds.Limits;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.codec.CorruptDataException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Checks a Ceph cluster, and the networks on it, with the operator's key. Changes nothing. */
final class CephChecks {
    private static final Duration TIMEOUT = Duration.ofSeconds(15);

    private final Credentials credentials;
    private final List<Finding> findings = new ArrayList<>();

    private CephChecks(Credentials credentials) {
        this.credentials = credentials;
    }

    static List<Finding> run(Credentials credentials, Map<String, StorageNetworkSpec> networks) {
        CephChecks checks = new CephChecks(credentials);
        try (Monitors monitors = new Monitors(credentials, TIMEOUT)) {
            CephMaps maps = checks.cluster(monitors);
            networks.forEach((name, network) -> checks.network(name, network, maps));
        } catch (ObjectStoreException e) {
            checks.findings.add(Finding.fail(
                    "Ceph",
                    e.getMessage()
                            + (e.kind() == ObjectStoreException.Kind.DENIED
                                    ? ""
                                    : " If only the pods can reach Ceph, add --skip ceph.")));
        }
        return checks.findings;
    }

    private CephMaps cluster(Monitors monitors) {
        Function<String, JsonNode> ask =
                command -> monitors.send(command, Map.of()).json();
        CephMaps maps = new CephMaps(ask.apply("osd dump"), ask.apply("mon dump"), ask.apply("osd crush dump"));
        findings.add(
                Finding.ok("Ceph", "Connected as " + credentials + (credentials.secure() ? ", in secure mode" : "")));
        findings.addAll(maps.ofCluster());

        List<String> complaints = ask.apply("health")
                .path("checks")
                .propertyStream()
                .map(Map.Entry::getKey)
                .toList();
        findings.add(
                complaints.isEmpty()
                        ? Finding.ok("Ceph health", "HEALTH_OK")
                        : Finding.warn("Ceph health", Finding.some(complaints) + ". See `ceph health detail`."));

        List<String> denied = Capabilities.denied(monitors);
        findings.add(
                denied.isEmpty()
                        ? Finding.ok("Ceph capabilities", "The monitors allow every command that the operator sends")
                        : Finding.fail(
                                "Ceph capabilities",
                                "client." + credentials.userId() + " may not run " + String.join(", ", denied)
                                        + ". Give it the capabilities in docs/ceph.md."));

        if (!monitors.send("config get", Map.of("who", "mon", "key", "mon_allow_pool_delete"))
                .json()
                .asBoolean()) {
            findings.add(
                    Finding.warn(
                            "Pool deletion",
                            "Unused pools will stay for reuse, unless a ceph.conf allows deleting them. To allow it: `ceph config set mon mon_allow_pool_delete true`."));
        }
        return maps;
    }

    private void network(String name, StorageNetworkSpec network, CephMaps maps) {
        String check = "Buckets of " + name;
        List<String> buckets = network.storageNodes().stream()
                .map(StorageNetworkSpec.StorageNode::crushBucketOrDefault)
                .toList();
        Set<String> drained = network.storageNodes().stream()
                .filter(StorageNetworkSpec.StorageNode::drainOrDefault)
                .map(StorageNetworkSpec.StorageNode::crushBucketOrDefault)
                .collect(Collectors.toSet());
        try (CephAdmin admin = new CephAdmin(credentials, name, TIMEOUT)) {
            List<String> down = admin.checkBuckets(buckets, drained).down();
            findings.add(
                    down.isEmpty()
                            ? Finding.ok(check, "Each of the " + buckets.size() + " has an OSD up")
                            : Finding.warn(check, "No OSD is up in " + Finding.some(down) + ". See `ceph osd tree`."));
            findings.addAll(maps.ofBuckets(check, buckets));
            int rules = admin.groups().rulesLeft();
            if (rules < Limits.CHUNKS) {
                findings.add(Finding.warn(
                        "CRUSH rules",
                        "Only " + rules + " more fit, and each new replication group takes one. Remove unused rules."));
            }
            if (maps.osds().path("pools").findValuesAsText("pool_name").contains(admin.catalogPool())) {
                catalog(name, admin);
            }
        } catch (CephRefusal e) {
            findings.add(Finding.fail(check, String.valueOf(e.getMessage())));
        }
    }

    /** The one check that reaches an OSD. */
    private void catalog(String network, CephAdmin admin) {
        String check = "Catalog of " + network;
        try {
            int stores = new StoreIndex(admin.objects(StoreIndex.NAMESPACE), admin.catalogPool())
                    .list()
                    .size();
            findings.add(Finding.ok(check, "Stores: " + stores));
        } catch (ObjectStoreException | CorruptDataException e) {
            findings.add(Finding.fail(
                    check,
                    e.getMessage() + ". Check the route to the OSDs, and that the key has osd '" + Capabilities.OSD
                            + "'."));
        }
    }
}
