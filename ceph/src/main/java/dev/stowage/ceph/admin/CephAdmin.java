package dev.stowage.ceph.admin;

import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.admin.ClusterState.Pool;
import dev.stowage.ceph.rados.Monitors;
import dev.stowage.ceph.rados.RadosObjectStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What one network owns in a cluster: a catalog pool, a pool and a CRUSH rule for each replication group, and a key for
 * each store. A group is given as its CRUSH buckets, the primary first.
 *
 * <p>Calls block. Each can be repeated after a crash, and changes nothing in Ceph if nothing needs changing. Calls that
 * change pools must not overlap. They throw {@link CephRefusal}, or {@link ObjectStoreException}.
 */
public final class CephAdmin implements AutoCloseable {
    private static final int CATALOG_REPLICAS = 3;
    private static final String ALL_NAMESPACES = "\001";

    private final Credentials credentials;
    private final RadosObjectStore objects;
    private final CephNames names;
    private final Monitors monitors;
    private final Pools pools;

    /** Does not connect yet. The timeout holds for each command. */
    public CephAdmin(Credentials credentials, String network, Duration timeout) {
        this.credentials = credentials;
        this.objects = RadosObjectStore.connect(credentials, ALL_NAMESPACES, timeout);
        this.names = CephNames.of(network);
        this.monitors = new Monitors(credentials, timeout);
        this.pools = new Pools(monitors, names);
    }

    public String catalogPool() {
        return names.catalog();
    }

    /** A namespace, reached with the administrator's key. It needs no closing. */
    public ObjectStore objects(String namespace) {
        return objects.inNamespace(namespace);
    }

    /**
     * The buckets that serve nothing.
     *
     * @param down those of which no OSD is up
     * @param vacant those of them that have no OSD at all
     */
    public record Absent(List<String> down, Set<String> vacant) {}

    /**
     * Checks that the buckets exist and do not overlap, that one has an OSD, and that secure mode, if asked for, can be had.
     *
     * @param drained those that need not exist any more
     */
    public Absent checkBuckets(List<String> buckets, Set<String> drained) {
        if (credentials.secure()) {
            SecureMode.require(
                    monitors.send("mon dump", Map.of()).json(),
                    monitors.send("osd dump", Map.of()).json());
        }
        ClusterState state = ClusterState.read(monitors);
        CrushMap crush = state.crush();
        Set<String> vacant = buckets.stream()
                .filter(bucket -> crush.osdsOf(bucket).isEmpty())
                .filter(bucket -> crush.hasBucket(bucket) || drained.contains(bucket))
                .collect(Collectors.toSet());
        List<String> rest =
                buckets.stream().filter(bucket -> !vacant.contains(bucket)).toList();
        Budget.checkBuckets(crush, rest.isEmpty() ? buckets : rest);
        return new Absent(
                buckets.stream()
                        .filter(bucket -> crush.osdsOf(bucket).stream().noneMatch(state.osdsUp()::contains))
                        .toList(),
                vacant);
    }

    /**
     * Makes the permanent pool, on up to three of the network's buckets. It keeps its members while they are in the
     * network, and never loses a replica: Ceph itself copies it to a member's successor.
     */
    public void ensureCatalogPool(List<String> buckets) {
        ClusterState state = ClusterState.read(monitors);
        List<String> present = membersOf(state, names.catalog());
        List<String> members = Stream.of(present.stream().filter(buckets::contains), buckets.stream(), present.stream())
                .flatMap(candidates -> candidates)
                .distinct()
                .limit(Math.max(present.size(), Math.min(CATALOG_REPLICAS, buckets.size())))
                .toList();
        boolean sameMembers = Set.copyOf(members).equals(Set.copyOf(present));
        pools.ensure(state, names.catalog(), sameMembers ? present : members);
    }

    /**
     * The groups that have a rule, and how many more rules the cluster takes.
     */
    public record Groups(List<List<String>> existing, int rulesLeft) {}

    public Groups groups() {
        ClusterState state = ClusterState.read(monitors);
        return new Groups(
                state.crush().ruleNames().stream()
                        .filter(names::isGroup)
                        .map(rule -> membersOf(state, rule))
                        .toList(),
                state.crush().freeRules());
    }

    /** The latest epoch in which some placement group peered, as after an OSD stopped or started. */
    public long lastPeering() {
        return monitors.send("osd dump", Map.of())
                .json()
                .required("osds")
                .valueStream()
                .mapToLong(osd -> osd.required("up_thru").asLong())
                .max()
                .orElse(0);
    }

    /** Checks that the groups' pools exist or would fit. Changes nothing. */
    public void checkRoom(List<List<String>> groups) {
        ClusterState state = ClusterState.read(monitors);
        Map<String, List<String>> wanted = new LinkedHashMap<>();
        for (List<String> group : groups) {
            checkIfNew(state, group);
            wanted.put(find(state, group).orElse(names.newGroup()), group);
        }
        int limit = monitors.send("config get", Map.of("who", "mon", "key", "mon_max_pg_per_osd"))
                .json()
                .asInt();
        Budget.checkRoom(state, wanted, limit);
    }

    /** Undoes changes to a group's rule and to its pool's settings. Gives false if the pool is gone. */
    public boolean repair(String pool, List<String> group) {
        ClusterState state = ClusterState.read(monitors);
        if (state.pool(pool).isEmpty()) {
            return false;
        }
        pools.ensure(state, pool, group);
        return true;
    }

    /**
     * What must stay as it is.
     *
     * @param pools those that a store names
     * @param groups those that a store is about to name
     */
    public record InUse(Set<String> pools, Set<List<String>> groups) {}

    /**
     * Makes the groups' pools, and gives their names. An empty pool that nothing uses is moved to a group's members in
     * place of making a new one.
     *
     * @param inUse asked only if a pool is missing
     */
    public List<String> ensureGroupPools(List<List<String>> groups, Supplier<InUse> inUse) {
        List<String> result = new ArrayList<>();
        for (List<String> group : groups) {
            ClusterState state = ClusterState.read(monitors);
            checkIfNew(state, group);
            String name = find(state, group)
                    .or(() -> unused(state, inUse.get())
                            .filter(pool -> !groups.contains(membersOf(state, pool.name())))
                            .filter(pool -> pool.size() == group.size()
                                    && pool.placementGroups() == Budget.placementGroups(state.crush(), group))
                            .filter(pool -> isServed(state, pool) && isEmpty(pool))
                            .map(Pool::name)
                            .findFirst())
                    .orElse(names.newGroup());
            pools.ensure(state, name, group);
            result.add(name);
        }
        return result;
    }

    /**
     * Pools that nothing uses, and that are still there.
     *
     * @param protectedPools are empty, but the cluster forbids deleting pools
     * @param occupiedPools hold objects, or cannot be seen to hold none
     */
    public record Leftovers(List<String> protectedPools, List<String> occupiedPools) {}

    /** Deletes each group pool of ours that is empty and not in use, and each rule of ours that no pool uses. */
    public Leftovers removeUnused(InUse inUse) {
        ClusterState before = ClusterState.read(monitors);
        List<String> refused = new ArrayList<>();
        List<String> occupied = new ArrayList<>();
        for (Pool pool : unused(before, inUse).toList()) {
            if (!isServed(before, pool) || !isEmpty(pool)) {
                occupied.add(pool.name());
            } else if (!pools.delete(pool.name())) {
                refused.add(pool.name());
            }
        }
        ClusterState after = ClusterState.read(monitors);
        for (String rule : after.crush().ruleNames()) {
            int id = after.crush().ruleId(rule);
            if (names.isGroup(rule)
                    && !isUsed(after, rule, inUse)
                    && after.pools().stream().noneMatch(pool -> pool.ruleId() == id)) {
                pools.run("osd crush rule rm", Map.of("name", rule));
            }
        }
        alignRoots();
        return new Leftovers(refused, occupied);
    }

    /** Gives the key that reaches the store's namespace in this network's pools, present and future, and no more. */
    public Credentials ensureKey(String store) {
        String user = CephNames.user(store);
        String reach = "allow rw namespace=%s tag %s %s=%s"
                .formatted(store, CephNames.APPLICATION, CephNames.TAG_KEY, names.tag());
        List<String> capabilities = List.of("mon", Capabilities.STORE_MON, "osd", reach);
        // Late releases prefer a type of key that older libraries cannot use. Early ones ignore the argument.
        String keyType = credentials.hasAesKey() ? "aes" : "preferred";
        String key = monitors.send(
                        "auth get-or-create-key",
                        Map.of("entity", "client." + user, "caps", capabilities, "key_type", keyType))
                .json()
                .required("key")
                .asText();
        return new Credentials(credentials.monitors(), user, key, credentials.secure());
    }

    public void removeKey(String store) {
        Monitors.Reply reply = monitors.send("auth rm", Map.of("entity", "client." + CephNames.user(store)));
        if (!reply.notFound()) {
            reply.orThrow();
        }
    }

    @Override
    public void close() {
        objects.close();
        monitors.close();
    }

    /** One pool that is spare or being left, and so is never repaired, would be enough to stop the autoscaler. */
    private void alignRoots() {
        ClusterState state = ClusterState.read(monitors);
        for (String rule : state.crush().ruleNames()) {
            List<String> members = membersOf(state, rule);
            if (names.isGroup(rule)
                    && !members.isEmpty()
                    && members.stream().allMatch(state.crush()::hasBucket)
                    && state.crush().hasRule(rule, members)) {
                state = pools.ensureRule(state, rule, members);
            }
        }
    }

    /** A pool that exists runs on without a member whose OSDs were removed. */
    private void checkIfNew(ClusterState state, List<String> group) {
        if (find(state, group).flatMap(state::pool).isEmpty()) {
            Budget.checkBuckets(state.crush(), group);
        }
    }

    /** A group's pool has the name of our rule for these members. After a crash the rule may be there alone. */
    private Optional<String> find(ClusterState state, List<String> group) {
        return state.crush().ruleNames().stream()
                .filter(name -> names.isGroup(name) && membersOf(state, name).equals(group))
                .findFirst();
    }

    private static List<String> membersOf(ClusterState state, String rule) {
        return state.crush().takenBy(state.crush().ruleId(rule));
    }

    private static boolean isUsed(ClusterState state, String name, InUse inUse) {
        return inUse.pools().contains(name) || inUse.groups().contains(membersOf(state, name));
    }

    private Stream<Pool> unused(ClusterState state, InUse inUse) {
        return state.pools().stream()
                .filter(pool -> names.isGroup(pool.name()) && pools.isOurs(state, pool))
                .filter(pool -> !isUsed(state, pool.name(), inUse));
    }

    /** Whether enough members have all their OSDs up, so that listing the pool will not hang. */
    private static boolean isServed(ClusterState state, Pool pool) {
        return state.crush().takenBy(pool.ruleId()).stream()
                        .map(state.crush()::osdsOf)
                        .filter(osds -> !osds.isEmpty() && state.osdsUp().containsAll(osds))
                        .count()
                >= pool.minSize();
    }

    private boolean isEmpty(Pool pool) {
        try {
            objects.list(pool.name(), _ -> {
                throw new FoundObject();
            });
            return true;
        } catch (FoundObject e) {
            return false;
        } catch (ObjectStoreException e) {
            // A key with the least capabilities does not reach a pool that a crash left untagged.
            if (e.kind() == ObjectStoreException.Kind.DENIED) {
                return false;
            }
            throw e;
        }
    }

    private static final class FoundObject extends RuntimeException {}
}
