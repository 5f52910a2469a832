package dev.stowage.ceph.admin;

import static dev.stowage.ceph.ObjectStoreException.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.rados.Monitors;
import dev.stowage.ceph.rados.RadosObjectStore;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.LocalCeph;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Stowage as a guest in a cluster that has other users, and an administrator who grants no more than is needed. */
class ExistingClusterTest {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static final List<String> GROUP = List.of("host-c", "host-a");
    private static final CephAdmin.InUse NOTHING = new CephAdmin.InUse(Set.of(), Set.of());

    private final LocalCeph ceph = LocalCeph.shared();
    private final Credentials root = new Credentials(ceph.monitors(), "admin", ceph.adminKey());
    private final Monitors monitors = new Monitors(root, PATIENCE);

    @AfterEach
    void disconnect() {
        monitors.close();
    }

    @Test
    void theDocumentedCapabilitiesAreEnoughAndSpareOtherPoolsAndUsers() {
        assertThat(Folders.read(Path.of("../docs/ceph.md")))
                .containsIgnoringWhitespaces("mon '" + Capabilities.MON + "'", "osd '" + Capabilities.OSD + "'");
        Credentials least = user("least", Capabilities.MON, Capabilities.OSD);
        run("osd pool create", Map.of("pool", "not-ours", "pg_num", 1));
        run("config set", Map.of("who", "mon", "name", "mon_allow_pool_delete", "value", "true"));
        try (CephAdmin admin = new CephAdmin(least, "least", PATIENCE);
                Monitors own = new Monitors(least, PATIENCE)) {
            assertThat(Capabilities.denied(own)).isEmpty();
            admin.checkBuckets(ceph.hosts(), Set.of());
            admin.checkRoom(List.of(GROUP));
            String pool = admin.ensureGroupPools(List.of(GROUP), () -> NOTHING).getFirst();
            String store = "00000000000000cc";
            ObjectId object = new ObjectId(pool, "data");
            try (ObjectStore tenant = RadosObjectStore.connect(admin.ensureKey(store), store)) {
                await(tenant.mutate(object, new Mutation.Create()));
            }
            assertThat(admin.removeUnused(NOTHING).occupiedPools()).containsExactly(pool);
            await(admin.objects(store).mutate(object, new Mutation.Remove()));
            admin.removeKey(store);
            Awaitility.await()
                    .atMost(PATIENCE)
                    .until(() -> admin.removeUnused(NOTHING).protectedPools().isEmpty());
            assertThat(admin.groups().existing()).isEmpty();

            assertThatExceptionOfType(ObjectStoreException.class)
                    .isThrownBy(
                            () -> await(admin.objects("").mutate(new ObjectId("not-ours", "x"), new Mutation.Create())))
                    .matches(failure -> failure.kind() == ObjectStoreException.Kind.DENIED);
            assertThat(List.of(
                            own.send("osd pool set", Map.of("pool", "not-ours", "var", "size", "val", "3")),
                            own.send("auth get-or-create-key", Map.of("entity", "client.admin")),
                            own.send(
                                    "auth get-or-create-key",
                                    Map.of("entity", "client.stowage.more", "caps", List.of("mon", "allow *")))))
                    .allMatch(reply -> reply.status().contains("access denied"));
        } finally {
            run("config rm", Map.of("who", "mon", "name", "mon_allow_pool_delete"));
        }
    }

    @Test
    void probingCapabilitiesNamesWhatIsDeniedAndChangesNothing() {
        try (Monitors reader =
                new Monitors(user("reader", "allow r, allow command \"auth rm\"", "allow r"), PATIENCE)) {
            assertThat(Capabilities.denied(reader))
                    .hasSize(8)
                    .contains("osd setcrushmap")
                    .doesNotContain("auth rm");
        }
        Supplier<List<Object>> state = () -> List.of(
                ClusterState.read(monitors).crushVersion(),
                run("osd lspools", Map.of()).json(),
                run("auth ls", Map.of()).json().findValuesAsText("entity"));
        List<Object> before = state.get();
        assertThat(Capabilities.denied(monitors)).isEmpty();
        assertThat(state.get()).isEqualTo(before);
    }

    @Test
    void aStoresKeyInheritsSecureModeAndTheOsdSeesIt() {
        Credentials secure = new Credentials(root.monitors(), root.userId(), root.userKey(), true);
        String store = "00000000000000dd";
        try (CephAdmin admin = new CephAdmin(secure, "secure", PATIENCE)) {
            admin.checkBuckets(ceph.hosts(), Set.of());
            String pool = admin.ensureGroupPools(List.of(GROUP), () -> NOTHING).getFirst();
            Credentials key = admin.ensureKey(store);
            ceph.ceph("tell", "osd.2", "config", "set", "debug_ms", "1");
            try (ObjectStore encrypted = RadosObjectStore.connect(key, store);
                    ObjectStore plain = RadosObjectStore.connect(
                            new Credentials(key.monitors(), key.userId(), key.userKey()), store)) {
                await(encrypted.mutate(new ObjectId(pool, "sent-encrypted"), new Mutation.Create()));
                await(plain.mutate(new ObjectId(pool, "sent-plain"), new Mutation.Create()));
            } finally {
                ceph.ceph("tell", "osd.2", "config", "set", "debug_ms", "0");
            }
        }
        // The OSD logs each message that it gets with its connection's mode.
        Awaitility.await().atMost(PATIENCE).untilAsserted(() -> {
            List<String> received = Folders.read(ceph.configFile().resolveSibling("log/osd.2.log"))
                    .lines()
                    .filter(line -> line.contains("<== client.") && line.contains("osd_op("))
                    .toList();
            assertThat(received).isNotEmpty();
            assertThat(received.getFirst()).contains("(secure ");
            assertThat(received.getLast()).contains("(crc ");
        });
    }

    @Test
    void secureModeRefusesDaemonsThatSpeakOnlyTheOldProtocol() throws IOException {
        String both = "\"public_addrs\": {\"addrvec\": [{\"type\": \"v2\"}, {\"type\": \"v1\"}]}";
        String old = "\"public_addrs\": {\"addrvec\": [{\"type\": \"v1\"}]}";
        JsonNode maps = new ObjectMapper().readTree("""
                {"mons": [{"name": "a", %1$s}, {"name": "b", %2$s}],
                 "osds": [{"osd": 0, "up": 1, %1$s}, {"osd": 1, "up": 1, %2$s}, {"osd": 2, "up": 0, %2$s}]}
                """.formatted(both, old));
        assertThatExceptionOfType(CephRefusal.class)
                .isThrownBy(() -> SecureMode.require(maps, maps))
                .withMessageContainingAll("[mon.b, osd.1]", "enable-msgr2");
    }

    @Test
    void ourRulesShareTheirRootWithOthersAutoscaledPoolsAndNoDataMoves() {
        try (CephAdmin admin = new CephAdmin(root, "guest", PATIENCE)) {
            String pool = admin.ensureGroupPools(List.of(GROUP), () -> NOTHING).getFirst();
            var inUse = new CephAdmin.InUse(Set.of(pool), Set.of());
            assertThat(rootOf(pool)).isEqualTo("host-c");
            run("osd pool create", Map.of("pool", "scaled", "pg_num", 1, "autoscale_mode", "warn"));
            try {
                admin.removeUnused(inUse);
                assertThat(rootOf(pool)).isEqualTo(rootOf("scaled")).isEqualTo("default");
                assertThat(run("osd map", Map.of("pool", pool, "object", "o"))
                                .json()
                                .get("up"))
                        .hasToString("[2,0]");

                long version = ClusterState.read(monitors).crushVersion();
                assertThat(admin.ensureGroupPools(List.of(GROUP), () -> inUse)).containsExactly(pool);
                admin.removeUnused(inUse);
                assertThat(ClusterState.read(monitors).crushVersion()).isEqualTo(version);
            } finally {
                run("osd pool set", Map.of("pool", "scaled", "var", "pg_autoscale_mode", "val", "off"));
            }
        }
    }

    private String rootOf(String pool) {
        ClusterState state = ClusterState.read(monitors);
        return state.crush().rootOf(state.pool(pool).orElseThrow().ruleId());
    }

    private Credentials user(String id, String mon, String osd) {
        JsonNode key = run(
                        "auth get-or-create-key",
                        Map.of("entity", "client." + id, "caps", List.of("mon", mon, "osd", osd)))
                .json();
        return new Credentials(ceph.monitors(), id, key.required("key").asText());
    }

    private Monitors.Reply run(String command, Map<String, ?> arguments) {
        return monitors.send(command, arguments).orThrow();
    }
}
