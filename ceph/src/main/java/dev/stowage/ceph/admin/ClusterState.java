package dev.stowage.ceph.admin;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.ceph.rados.Monitors;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The CRUSH map, pools and OSDs of a cluster at one time. */
record ClusterState(CrushMap crush, long crushVersion, List<Pool> pools, Set<Integer> osdsUp, int osdCount) {
    /** @param network the value of our tag, or empty */
    record Pool(
            String name,
            int ruleId,
            int size,
            int minSize,
            int placementGroups,
            boolean autoscaled,
            Set<String> applications,
            String network) {}

    static ClusterState read(Monitors monitors) {
        Monitors.Reply crush = monitors.send("osd getcrushmap", Map.of()).orThrow();
        JsonNode map = monitors.send("osd dump", Map.of()).json();
        return new ClusterState(
                CrushMap.parse(crush.output()),
                Long.parseLong(crush.status()),
                map.required("pools").valueStream().map(ClusterState::pool).toList(),
                map.required("osds")
                        .valueStream()
                        .filter(osd -> osd.required("up").asInt() == 1)
                        .map(osd -> osd.required("osd").asInt())
                        .collect(Collectors.toSet()),
                map.required("osds").size());
    }

    Optional<Pool> pool(String name) {
        return pools.stream().filter(pool -> pool.name().equals(name)).findFirst();
    }

    /**
     * What the rule for a group must take first. The autoscaler holds that bucket for the pool's root, and stops scaling
     * every pool whose root shares an OSD with another root. So where someone else's autoscaled pool reaches the
     * primary, the rule starts with that pool's root.
     */
    String rootFor(List<String> group) {
        Set<Integer> primary = crush.osdsOf(group.getFirst());
        return pools.stream()
                .filter(pool -> pool.autoscaled() && !pool.name().startsWith(CephNames.APPLICATION + "."))
                .map(pool -> crush.rootOf(pool.ruleId()))
                .filter(root -> !Collections.disjoint(crush.osdsOf(root), primary))
                .findFirst()
                .orElse(group.getFirst());
    }

    /** Whether the rule is as it should be. */
    boolean hasRule(String name, List<String> group) {
        return crush.hasRule(name, group) && crush.rootOf(crush.ruleId(name)).equals(rootFor(group));
    }

    private static Pool pool(JsonNode json) {
        JsonNode applications = json.required("application_metadata");
        return new Pool(
                json.required("pool_name").asText(),
                json.required("crush_rule").asInt(),
                json.required("size").asInt(),
                json.required("min_size").asInt(),
                json.required("pg_num").asInt(),
                !json.path("pg_autoscale_mode").asText().equals("off"),
                applications.propertyStream().map(Map.Entry::getKey).collect(Collectors.toSet()),
                applications.path(CephNames.APPLICATION).path(CephNames.TAG_KEY).asText(""));
    }
}
