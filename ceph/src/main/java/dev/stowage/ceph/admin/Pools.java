package dev.stowage.ceph.admin;

import dev.stowage.ceph.admin.CephRefusal.Reason;
import dev.stowage.ceph.admin.ClusterState.Pool;
import dev.stowage.ceph.rados.Monitors;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Makes one pool and its rule what they should be. Sends no command for what is so already. */
record Pools(Monitors monitors, CephNames names) {
    private static final int MAX_CRUSH_ATTEMPTS = 10;

    void ensure(ClusterState known, String name, List<String> buckets) {
        known.pool(name).ifPresent(pool -> requireOurs(known, pool));
        ClusterState state = ensureRule(known, name, buckets);
        int size = buckets.size();
        if (state.pool(name).isEmpty()) {
            // Asking for size 1 here would slip past the cluster's setting against it.
            run(
                    "osd pool create",
                    Map.of(
                            "pool",
                            name,
                            "pool_type",
                            "replicated",
                            "rule",
                            name,
                            "pg_num",
                            Budget.placementGroups(state.crush(), buckets),
                            "size",
                            Math.max(2, size),
                            "autoscale_mode",
                            "off"));
            state = ClusterState.read(monitors);
        }
        Pool pool = state.pool(name).orElseThrow();
        requireOurs(state, pool);
        if (pool.network().isEmpty()) {
            run("osd pool application enable", Map.of("pool", name, "app", CephNames.APPLICATION));
            run(
                    "osd pool application set",
                    Map.of("pool", name, "app", CephNames.APPLICATION, "key", CephNames.TAG_KEY, "value", names.tag()));
        }
        if (pool.autoscaled()) {
            set(name, "pg_autoscale_mode", "off").orThrow();
        }
        if (pool.ruleId() != state.crush().ruleId(name)) {
            set(name, "crush_rule", name).orThrow();
        }
        if (pool.size() != size) {
            resize(name, size);
        }
        int minSize = Math.max(1, size - 1);
        if (pool.size() != size || pool.minSize() != minSize) {
            set(name, "min_size", minSize).orThrow();
        }
    }

    /** A pool is ours if it has our tag, or if a crash left it untagged on the rule that we made for it. */
    boolean isOurs(ClusterState state, Pool pool) {
        return pool.network().equals(names.tag())
                || (pool.network().isEmpty()
                        && Set.of(CephNames.APPLICATION).containsAll(pool.applications())
                        && pool.ruleId() == state.crush().ruleId(pool.name()));
    }

    /** Gives false if the cluster forbids it. */
    boolean delete(String name) {
        Monitors.Reply reply = monitors.send(
                "osd pool delete", Map.of("pool", name, "pool2", name, "yes_i_really_really_mean_it", true));
        if (reply.notPermitted()) {
            return false;
        }
        reply.orThrow();
        return true;
    }

    void run(String command, Map<String, ?> arguments) {
        monitors.send(command, arguments).orThrow();
    }

    ClusterState ensureRule(ClusterState known, String name, List<String> buckets) {
        ClusterState state = known;
        for (int attempt = 1; !state.hasRule(name, buckets); attempt++) {
            Monitors.Reply reply = monitors.send(
                    "osd setcrushmap",
                    Map.of("prior_version", state.crushVersion()),
                    state.crush().withRule(name, state.rootFor(buckets), buckets));
            boolean stale = reply.notPermitted();
            if (!stale || attempt >= MAX_CRUSH_ATTEMPTS) {
                reply.orThrow();
            }
            state = ClusterState.read(monitors);
        }
        return state;
    }

    private void resize(String name, int size) {
        Monitors.Reply reply = set(name, "size", size);
        if (size == 1 && reply.notPermitted()) {
            throw new CephRefusal(
                    Reason.SETTING,
                    "Ceph refuses pools with one replica. Use at least two replicas and storage nodes, or run `ceph config set global mon_allow_pool_size_one true`.");
        }
        reply.orThrow();
    }

    private Monitors.Reply set(String pool, String variable, Object value) {
        return monitors.send(
                "osd pool set",
                Map.of("pool", pool, "var", variable, "val", value.toString(), "yes_i_really_mean_it", true));
    }

    private void requireOurs(ClusterState state, Pool pool) {
        if (!isOurs(state, pool)) {
            throw new CephRefusal(
                    Reason.NAME_TAKEN,
                    "The pool %s exists, and Stowage did not make it. Rename it, or give the StorageNetwork another name."
                            .formatted(pool.name()));
        }
    }
}
