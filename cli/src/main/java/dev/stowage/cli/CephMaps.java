package dev.stowage.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** What {@code doctor} makes of the output of {@code osd dump}, {@code mon dump} and {@code osd crush dump}. */
record CephMaps(JsonNode osds, JsonNode monitors, JsonNode crush) {
    private static final String OLDEST = "pacific";
    private static final String NEWEST_READ = "tentacle";

    List<Finding> ofCluster() {
        List<Finding> findings = new ArrayList<>();
        String release = osds.path("require_osd_release").asText();
        if (isAfter(OLDEST, release)) {
            findings.add(Finding.fail(
                    "Ceph release",
                    "require_osd_release is " + release + ". Reads from replicas are safe only from " + OLDEST
                            + " (16) on: upgrade Ceph."));
        } else if (isAfter(release, NEWEST_READ)) {
            findings.add(
                    Finding.warn(
                            "Ceph release",
                            release
                                    + " is later than any release that Stowage was written for. Rehearse on a test cluster first."));
        } else {
            findings.add(Finding.ok("Ceph release", release));
        }
        String client = osds.path("min_compat_client").asText();
        if (isAfter(client, OLDEST)) {
            findings.add(
                    Finding.warn(
                            "Ceph library",
                            "The cluster uses features that need clients of " + client
                                    + " or later, and the default image has librados 16. Build the image with a newer --base."));
        }
        JsonNode ciphers = monitors.path("auth_allowed_ciphers");
        if (ciphers.isArray() && !ciphers.findValuesAsText("name").contains("aes")) {
            findings.add(
                    Finding.warn(
                            "Ceph library",
                            "The cluster refuses keys of type aes, the only type that the default image's librados knows. Build the image with a --base that has librados 19.2.6, 20.2.4 or later, or add aes to auth_allowed_ciphers."));
        }
        if (osds.at("/stretch_mode/stretch_mode_enabled").asBoolean()) {
            findings.add(
                    Finding.fail(
                            "Stretch mode",
                            "In stretch mode Ceph dictates the size and spread of every pool, so it cannot hold Stowage's groups. Use another cluster."));
        }
        List<String> moved = poolsWithMovedPrimaries();
        if (!moved.isEmpty()) {
            findings.add(
                    Finding.warn(
                            "Primaries",
                            "The read balancer has moved primaries in " + Finding.some(moved)
                                    + ", so uploads take unplanned paths. Leave these pools out of the balancer, and run `ceph osd rm-pg-upmap-primary` on their placement groups."));
        }
        return findings;
    }

    /** What is odd about the buckets of a network's storage nodes. */
    List<Finding> ofBuckets(String check, Collection<String> names) {
        CrushTree tree = new CrushTree(crush);
        List<CrushTree.Bucket> buckets = tree.buckets().stream()
                .filter(bucket -> names.contains(bucket.name()))
                .toList();
        List<Finding> findings = new ArrayList<>();
        List<String> mixed = buckets.stream()
                .filter(tree::mixesDeviceClasses)
                .map(CrushTree.Bucket::name)
                .toList();
        if (!mixed.isEmpty()) {
            findings.add(Finding.warn(
                    check,
                    "Data will lie on every class of device in " + Finding.some(mixed)
                            + ". To keep it to one class, give those OSDs a bucket of their own."));
        }
        Set<Integer> members =
                buckets.stream().flatMap(bucket -> tree.osdsOf(bucket).stream()).collect(Collectors.toSet());
        List<String> shy = osds.path("osds")
                .valueStream()
                .filter(osd -> members.contains(osd.path("osd").asInt())
                        && osd.path("primary_affinity").asDouble(1) < 1)
                .map(osd -> "osd." + osd.path("osd").asText())
                .toList();
        if (!shy.isEmpty()) {
            findings.add(Finding.warn(
                    check,
                    "The primary affinity of " + Finding.some(shy)
                            + " is below 1, so uploads take unplanned paths. Run `ceph osd primary-affinity OSD 1`."));
        }
        return findings;
    }

    private List<String> poolsWithMovedPrimaries() {
        List<String> groups = osds.path("pg_upmap_primaries").findValuesAsText("pgid");
        return osds.path("pools")
                .valueStream()
                .filter(pool -> pool.path("application_metadata").has("stowage"))
                .filter(pool -> groups.stream()
                        .anyMatch(group -> group.startsWith(pool.path("pool").asText() + ".")))
                .map(pool -> pool.path("pool_name").asText())
                .toList();
    }

    /** Ceph names its releases in the order of the alphabet. */
    private static boolean isAfter(String release, String other) {
        return release.compareTo(other) > 0;
    }
}
