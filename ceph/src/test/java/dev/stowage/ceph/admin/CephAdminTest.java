package dev.stowage.ceph.admin;

import static dev.stowage.ceph.ObjectStoreContract.assertFails;
import static dev.stowage.ceph.ObjectStoreContract.data;
import static dev.stowage.ceph.ObjectStoreException.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException.Kind;
import dev.stowage.ceph.rados.Monitors;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.localceph.LocalCeph;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class CephAdminTest {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final List<String> CA = List.of("host-c", "host-a");
    private static final List<String> BC = List.of("host-b", "host-c");

    private static final CephAdmin.InUse NOTHING = new CephAdmin.InUse(Set.of(), Set.of());

    private final LocalCeph ceph = LocalCeph.shared();
    private final Credentials root = new Credentials(ceph.monitors(), "admin", ceph.adminKey());
    private final Monitors monitors = new Monitors(root, PATIENCE);
    private final CephAdmin admin = new CephAdmin(root, "net-" + UUID.randomUUID(), PATIENCE);

    @AfterEach
    void disconnect() {
        admin.close();
        monitors.close();
    }

    @Test
    void aGroupsPoolLiesOnItsMembersAndEnsuringItAgainChangesNothing() {
        run("osd crush reweight", Map.of("name", "osd.1", "weight", 0.012345));
        ObjectNode before = (ObjectNode) run("osd crush dump", Map.of()).json();
        admin.checkRoom(List.of(CA));
        String name = pool(admin, CA);

        ObjectNode after = (ObjectNode) run("osd crush dump", Map.of()).json();
        assertThat(after.remove("rules").valueStream()).containsAll(before.remove("rules"));
        assertThat(after).isEqualTo(before);

        assertMembers(name, "[2,0]");
        ClusterState.Pool pool = ClusterState.read(monitors).pool(name).orElseThrow();
        assertThat(List.of(pool.size(), pool.minSize(), pool.placementGroups())).containsExactly(2, 1, 8);
        assertThat(pool.autoscaled()).isFalse();

        long crushVersion = ClusterState.read(monitors).crushVersion();
        // Ceph itself changes a new pool once more, when its placement groups are there.
        JsonNode pools = Awaitility.await()
                .atMost(PATIENCE)
                .until(
                        () -> run("osd dump", Map.of()).json().get("pools"),
                        all -> !all.toString().contains("creating"));
        assertThat(pool(admin, CA)).isEqualTo(name);
        assertThat(admin.removeUnused(new CephAdmin.InUse(Set.of(name), Set.of())))
                .isEqualTo(new CephAdmin.Leftovers(List.of(), List.of()));
        assertThat(ClusterState.read(monitors).crushVersion()).isEqualTo(crushVersion);
        assertThat(run("osd dump", Map.of()).json().get("pools")).isEqualTo(pools);
    }

    @Test
    void aKeyReachesItsOwnNamespaceInThisNetworksPoolsAndNothingElse() {
        String first = "00000000000000aa";
        String second = "00000000000000bb";
        Credentials key = admin.ensureKey(first);
        assertThat(admin.ensureKey(first)).isEqualTo(key);
        ObjectId id = new ObjectId(pool(admin, CA), "secret");
        try (CephAdmin neighbour = new CephAdmin(root, "all", PATIENCE);
                ObjectStore own = RadosObjectStore.connect(key, first);
                ObjectStore trespasser = RadosObjectStore.connect(admin.ensureKey(second), first);
                Monitors asTenant = new Monitors(key, PATIENCE)) {
            await(own.mutate(id, new Mutation.Replace(data("x"))));
            await(own.settle(id.pool()));
            await(own.watch(id, CompletableFuture::completedFuture));
            assertThat(await(own.broadcast(id, new byte[1], PATIENCE))).hasSize(1);
            assertThat(await(own.read(id, 0, data("y"), "host-a"))).isOne();

            assertFails(trespasser.get(id, 0, 1), Kind.DENIED);
            assertFails(trespasser.read(id, 0, data("y"), "host-a"), Kind.DENIED);
            assertFails(trespasser.mutate(id, new Mutation.Remove()), Kind.DENIED);
            assertFails(trespasser.watch(id, CompletableFuture::completedFuture), Kind.DENIED);
            assertFails(CompletableFuture.runAsync(() -> trespasser.list(id.pool(), _ -> {})), Kind.DENIED);
            assertThat(asTenant.send("auth ls", Map.of()).errno()).isPositive();

            assertFails(own.mutate(new ObjectId(pool(neighbour, CA), "x"), new Mutation.Create()), Kind.DENIED);
        }
        admin.removeKey(first);
        admin.removeKey(first);
        try (ObjectStore revoked = RadosObjectStore.connect(key, first)) {
            assertFails(revoked.get(id, 0, 1), Kind.DENIED);
        }
    }

    @Test
    void anUnusedPoolIsKeptWhileItHoldsDataThenReusedOrDeleted() {
        ObjectId id = new ObjectId(pool(admin, CA), "stray");
        try (ObjectStore unknown = admin.objects("unknown")) {
            await(unknown.mutate(id, new Mutation.Create()));
            assertThat(admin.removeUnused(NOTHING).occupiedPools()).containsExactly(id.pool());
            await(unknown.mutate(id, new Mutation.Remove()));
        }
        assertThat(admin.removeUnused(NOTHING).protectedPools()).containsExactly(id.pool());

        assertThat(admin.removeUnused(new CephAdmin.InUse(Set.of(), Set.of(CA))).protectedPools())
                .isEmpty();
        assertThat(pool(admin, BC)).isEqualTo(id.pool());
        assertMembers(id.pool(), "[1,2]");

        run("config set", Map.of("who", "mon", "name", "mon_allow_pool_delete", "value", "true"));
        try {
            Awaitility.await()
                    .atMost(PATIENCE)
                    .until(() -> admin.removeUnused(NOTHING).protectedPools().isEmpty());
        } finally {
            run("config rm", Map.of("who", "mon", "name", "mon_allow_pool_delete"));
        }
        ClusterState state = ClusterState.read(monitors);
        assertThat(state.pool(id.pool())).isEmpty();
        assertThat(state.crush().ruleNames()).doesNotContain(id.pool());
    }

    @Test
    void aPoolThatACrashLeftUntaggedIsFinished() {
        String name = pool(admin, CA);
        run("osd pool application disable", Map.of("pool", name, "app", "stowage", "yes_i_really_mean_it", true));
        run("osd pool set", Map.of("pool", name, "var", "min_size", "val", "2"));
        assertThat(pool(admin, CA)).isEqualTo(name);
        ClusterState.Pool pool = ClusterState.read(monitors).pool(name).orElseThrow();
        assertThat(name).startsWith("stowage." + pool.network() + ".");
        assertThat(pool.minSize()).isOne();
    }

    @Test
    void theCatalogKeepsItsReplicasAndFollowsTheNetwork() {
        admin.ensureCatalogPool(CA);
        admin.ensureCatalogPool(List.of("host-a"));
        assertMembers(admin.catalogPool(), "[2,0]");
        admin.ensureCatalogPool(List.of("host-b", "host-a"));
        assertMembers(admin.catalogPool(), "[0,1]");
        assertThat(admin.removeUnused(NOTHING).protectedPools()).isEmpty();
    }

    @Test
    void refusalsNameTheRemedy() {
        assertThatExceptionOfType(CephRefusal.class)
                .isThrownBy(() -> admin.checkBuckets(List.of("host-a", "host-z"), Set.of()))
                .withMessageContainingAll("host-z", "crushBucket", "host-b");
        assertThatExceptionOfType(CephRefusal.class)
                .isThrownBy(() -> admin.checkRoom(List.of(List.of("host-a", "default"))))
                .withMessageContaining("both hold osd.0");
        assertThatExceptionOfType(CephRefusal.class)
                .isThrownBy(() -> pool(admin, List.of("host-a")))
                .withMessageContaining("mon_allow_pool_size_one");

        run("osd pool create", Map.of("pool", admin.catalogPool(), "pg_num", 1));
        assertThatExceptionOfType(CephRefusal.class)
                .isThrownBy(() -> admin.ensureCatalogPool(BC))
                .withMessageContaining("did not make it");
        String lookalike = admin.catalogPool().replace("catalog", "0123456789abcdef");
        run("osd pool create", Map.of("pool", lookalike, "pg_num", 1));
        assertThat(admin.removeUnused(NOTHING).protectedPools()).doesNotContain(lookalike);
    }

    @Test
    void theBudgetCountsRulesAndPlacementGroups() {
        ClusterState real = ClusterState.read(monitors);
        ClusterState.Pool ours = new ClusterState.Pool("p", 0, 2, 1, 300, false, Set.of(), "");
        ClusterState busy = new ClusterState(real.crush(), 0, List.of(ours), real.osdsUp(), 3);
        Budget.checkRoom(busy, Map.of("new", CA), 208);
        assertThatExceptionOfType(CephRefusal.class)
                .isThrownBy(() -> Budget.checkRoom(busy, Map.of("new", CA), 207))
                .withMessageContainingAll("208", "mon_max_pg_per_osd");

        CrushMap crush = real.crush();
        while (crush.freeRules() > 1) {
            crush = CrushMap.parse(crush.withRule("filler" + crush.freeRules(), CA));
        }
        ClusterState full = new ClusterState(crush, 0, List.of(), real.osdsUp(), 3);
        Budget.checkRoom(full, Map.of("one", CA), 250);
        assertThatExceptionOfType(CephRefusal.class)
                .isThrownBy(() -> Budget.checkRoom(full, Map.of("one", CA, "two", BC), 250))
                .withMessageContaining("256 CRUSH rules");
    }

    @Test
    void aRuleMadeFromAStaleMapKeepsWhatOthersAddedMeanwhile() {
        ClusterState stale = ClusterState.read(monitors);
        run("osd crush rule create-replicated", Map.of("name", "theirs", "root", "default", "type", "host"));
        CephNames names = CephNames.of("stale");
        new Pools(monitors, names).ensure(stale, names.catalog(), CA);
        assertThat(ClusterState.read(monitors).crush().ruleNames()).contains("theirs", names.catalog());
    }

    private static String pool(CephAdmin owner, List<String> group) {
        return owner.ensureGroupPools(List.of(group), () -> NOTHING).getFirst();
    }

    private void assertMembers(String pool, String osds) {
        assertThat(IntStream.range(0, 20)
                        .mapToObj(i -> run("osd map", Map.of("pool", pool, "object", "o" + i)))
                        .map(reply -> reply.json().get("up").toString()))
                .containsOnly(osds);
    }

    private Monitors.Reply run(String command, Map<String, ?> arguments) {
        return monitors.send(command, arguments).orThrow();
    }
}
