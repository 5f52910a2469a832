package dev.stowage.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.cache.PageCache;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.LocalCeph;
import dev.stowage.volume.Host;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.codec.Frame;
import dev.stowage.volume.codec.StoredObjects;
import dev.stowage.volume.fs.Attributes;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.fs.FileSystem;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.InflaterInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The rescue of a volume from real Ceph, with no Kubernetes anywhere. */
class VolumeCommandTest {
    private static final LocalCeph CEPH = LocalCeph.shared();
    private static final String STORE = Ids.random();

    private static CephAdmin admin;
    private static Volumes volumes;
    private static String pool;

    @TempDir
    Path folder;

    @BeforeAll
    static void makeAStore() {
        admin = new CephAdmin(
                new Credentials(CEPH.monitors(), "admin", CEPH.adminKey()), "rescue", Duration.ofSeconds(60));
        admin.ensureCatalogPool(CEPH.hosts());
        List<String> hosts = CEPH.hosts().subList(0, 2);
        pool = admin.ensureGroupPools(List.of(hosts), () -> new CephAdmin.InUse(Set.of(), Set.of()))
                .getFirst();
        new StoreIndex(admin.objects(StoreIndex.NAMESPACE), admin.catalogPool())
                .register(new StoreIndex.Entry(STORE, "uid", "acme", "media"));
        new Catalog(admin.objects(STORE), admin.catalogPool())
                .createIfAbsent(StoreRecord.of(
                        STORE,
                        new Tenancy("rescue", "acme", "media", List.of(), 1L << 40),
                        List.of(new Layout.Group(pool, 1, hosts, Map.of()))));
        volumes = new Volumes(admin.objects(STORE), admin.catalogPool());
    }

    @AfterAll
    static void disconnect() {
        admin.close();
    }

    @Test
    void mountsListsChecksAndCleansAVolume() throws Exception {
        VolumeRecord volume = volumes.create("pvc-1", "acme", "films", 1L << 30);
        Path mounted = Files.createDirectory(folder.resolve("mounted"));
        Process writer = mount("acme/films", mounted);
        try {
            Files.writeString(mounted.resolve("reel"), "frame".repeat(100_000));
        } finally {
            writer.destroy();
            writer.waitFor();
        }
        assertThat(mounted).isEmptyDirectory();
        Process reader = mount("acme/films", mounted, "--read-only");
        try {
            assertThat(mounted.resolve("reel")).hasContent("frame".repeat(100_000));
            assertThatThrownBy(() -> Files.delete(mounted.resolve("reel"))).hasMessageContaining("Read-only");
            JsonNode info = new ObjectMapper()
                    .readTree(asAdmin("info", "pvc-1", "-o", "json").out());
            assertThat(info.path("usedBytes").asLong()).isEqualTo(500_000);
            assertThat(info.path("mountedOn")).hasSize(1);
        } finally {
            Command.of("umount", mounted).run();
        }
        assertThat(reader.waitFor()).isZero();

        assertThat(asAdmin("list").out())
                .containsPattern(STORE + "-" + volume.id() + " +acme/films +acme/media +1Gi +READY +pvc-1");
        assertThat(asAdmin("gc", "acme/films").exitCode()).isZero();
        assertThat(asAdmin("fsck", "acme/films")).isEqualTo(new Cli(0, "2 inodes, 488.2Ki in 1 blocks: clean\n", ""));
        admin.objects(STORE).list(pool, name -> {
            if (name.startsWith(volume.family() + ".block.")) {
                admin.objects(STORE)
                        .mutate(new ObjectId(pool, name), new Mutation.Remove())
                        .join();
            }
        });
        Cli damaged = asAdmin("fsck", "acme/films");
        assertThat(damaged.exitCode()).isEqualTo(1);
        assertThat(damaged.out()).contains("/reel has data in a damaged block.");
    }

    @Test
    void anEncryptedFamilyShowsNothingInCephAndItsSnapshotIsRescuedWithTheKey() throws Exception {
        String store = Ids.random();
        ObjectStore objects = admin.objects(store);
        new StoreIndex(admin.objects(StoreIndex.NAMESPACE), admin.catalogPool())
                .register(new StoreIndex.Entry(store, "uid2", "bank", "vault"));
        new Catalog(objects, admin.catalogPool())
                .createIfAbsent(StoreRecord.of(
                        store,
                        new Tenancy("rescue", "bank", "vault", List.of(), 1L << 40, false, true),
                        volumes.store().layouts().getLast().groups()));
        String secret = "a wrapping key of some length\n";
        String key = Files.writeString(
                        folder.resolve("wrapping"), Base64.getEncoder().encodeToString(secret.getBytes(UTF_8)))
                .toString();
        Volumes vault = new Volumes(objects, admin.catalogPool()).withKey(secret.getBytes(UTF_8));
        Host host = Host.of("node", folder.resolve("node"), PageCache.none());
        String id = vault.create("pvc-4", "bank", "books", 1 << 30).id();
        fillWithCanaries(vault.mount(id, host, "", _ -> {}));
        vault.snapshot("snapshot-1", "monday", id, host);

        Map<String, String> stored = contents(objects);
        assertThat(String.join(" ", stored.keySet())).contains(".log.", ".checkpoint.", ".block.");
        assertThat(stored.values()).noneMatch(text -> text.contains("canary") || text.contains(secret));
        fillWithCanaries(volumes.mount(volumes.create("pvc-5", "acme", 1 << 30).id(), host, "", _ -> {}));
        Map<String, String> plain = contents(admin.objects(STORE));
        plain.values().removeIf(text -> !text.contains("canary"));
        assertThat(String.join(" ", plain.keySet()))
                .as("what the search finds without encryption")
                .contains(".log.", ".checkpoint.", ".block.");

        assertThat(asAdmin("list").out())
                .containsPattern("bank/monday +bank/vault +1Gi +READY +snapshot-1 +snapshot +\\w{16} +yes");
        assertThat(asAdmin("info", "bank/books").out())
                .contains("Encrypted:   yes", "not known without --wrapping-key", "bank/monday");
        assertThat(asAdmin("gc", "bank/books").err()).contains("is encrypted", "--wrapping-key");
        Cli wrong = asAdmin(
                "gc",
                "bank/books",
                "--wrapping-key",
                Files.writeString(folder.resolve("wrong"), "another key of some length")
                        .toString());
        assertThat(wrong.exitCode()).isEqualTo(2);
        assertThat(wrong.err()).contains("does not hold the key").doesNotContain("some length");
        assertThat(contents(objects)).isEqualTo(stored);

        vault.delete(id);
        Path mounted = Files.createDirectory(folder.resolve("mounted"));
        Process rescue = mount("bank/monday", mounted, "--wrapping-key", key);
        try {
            assertThat(mounted.resolve("canary-10000")).hasContent("canary".repeat(10_000));
            assertThatThrownBy(() -> Files.delete(mounted.resolve("canary-1"))).hasMessageContaining("Read-only");
        } finally {
            rescue.destroy();
            rescue.waitFor();
        }
        assertThat(asAdmin("fsck", "bank/monday", "--wrapping-key", key).out()).contains("clean");
    }

    @Test
    void readsAWrappingKeyAsPeopleSaveIt() {
        byte[] key = "0123456789abcdef\n".getBytes(UTF_8);
        for (byte[] saved : List.of(
                key,
                "0123456789abcdef".getBytes(UTF_8),
                "0123456789abcdef\r\n".getBytes(UTF_16),
                "\uFEFFMDEyMzQ1Njc4\r\nOWFiY2RlZgo=\r\n".getBytes(UTF_8))) {
            assertThat(WrappingKeyFile.readings(saved)).contains(key);
        }
    }

    @Test
    void aStoresOwnKeyIsEnough() throws IOException {
        volumes.create("pvc-2", "acme", "notes", 1 << 20);
        Path key =
                Files.writeString(folder.resolve("key"), admin.ensureKey(STORE).userKey() + "\r\n");
        assertThat(Cli.run(
                                "",
                                "volume",
                                "fsck",
                                "acme/notes",
                                "--monitors",
                                CEPH.monitors(),
                                "--user",
                                "client.stowage." + STORE,
                                "--keyring",
                                key.toString())
                        .out())
                .contains("clean");
    }

    @Test
    void aSilentNodeIsNotFencedUnasked() {

        String id = volumes.create("pvc-3", "acme", "held", 1 << 20).id();
        volumes.mount(id, Host.of("node-7", folder, PageCache.none()), "", _ -> {})
                .detach();
        Cli refused = asAdmin("gc", "acme/held");
        assertThat(refused.exitCode()).isEqualTo(2);
        assertThat(refused.err()).contains("node-7", "--fence");
    }

    @Test
    void badInputNamesItsCauseAndNeverTheKey() throws IOException {
        assertThat(asAdmin("info", "acme/absent").err()).contains("acme/absent", "stowage volume list");
        Path keyring =
                Files.writeString(folder.resolve("keyring"), "[client.other]\n\tkey = " + CEPH.adminKey() + "\n");
        Cli wrongUser = Cli.run("", "volume", "list", "--monitors", CEPH.monitors(), "--keyring", keyring.toString());
        assertThat(wrongUser.exitCode()).isEqualTo(2);
        assertThat(wrongUser.err()).contains("no key for client.admin").doesNotContain(CEPH.adminKey());
        Cli refused = Cli.run(
                "",
                "volume",
                "list",
                "--monitors",
                CEPH.monitors(),
                "--keyring",
                keyring.toString(),
                "--user",
                "other");
        assertThat(refused.err()).startsWith("error: ").contains("client.other").doesNotContain(CEPH.adminKey());
    }

    @Test
    void readsCephsFilesAsPeopleSaveThem() throws IOException {
        Files.writeString(
                folder.resolve("ceph.client.backup.keyring"),
                "\uFEFF[client.backup]\r\n\tkey = " + CEPH.adminKey() + "\r\n\tcaps mon = \"allow r\"\r\n");
        CephOptions options = new CephOptions();
        options.user = "backup";
        options.conf = Files.writeString(folder.resolve("ceph.conf"), """
                # mon host = commented
                [Global]
                  Mon-Host = [v2:127.0.0.1:3300] ; the only one
                  keyring = /nowhere
                [osd]
                  mon host = another
                [client]
                  keyring = "%s/$cluster.$name.keyring"
                """.formatted(folder), UTF_16)
                .toString();
        assertThat(options.credentials()).isEqualTo(new Credentials("[v2:127.0.0.1:3300]", "backup", CEPH.adminKey()));
    }

    private Process mount(String volume, Path on, String... options) {
        Path log = folder.resolve("log" + options.length);
        Process process = Command.of(
                        Path.of(System.getProperty("java.home"), "bin/java"),
                        "--enable-native-access=ALL-UNNAMED",
                        "-cp",
                        System.getProperty("java.class.path"))
                .with(Main.class.getName(), "volume", "mount", volume, on, "--state-dir", folder.resolve("state"))
                .with(List.of(options))
                .with(credentials())
                .start(log);
        await().atMost(Duration.ofMinutes(2))
                .until(() -> !process.isAlive() || Files.readString(log).contains("Mounted on"));
        assertThat(log).content().contains("Mounted on");
        return process;
    }

    /** Names, contents in blocks and inline, an attribute and a link, in the log and in a checkpoint. */
    private static void fillWithCanaries(Mount mount) {
        FileSystem files = mount.fileSystem();
        byte[] canary = "user.canary".getBytes(UTF_8);
        for (int times : List.of(1, 10_000)) {
            Names.Created file =
                    files.names().create(Caller.ROOT, Tree.ROOT, ("canary-" + times).getBytes(UTF_8), 0644, true);
            files.writes()
                    .write(
                            Caller.ROOT,
                            file.handle(),
                            file.inode().number(),
                            0,
                            MemorySegment.ofArray("canary".repeat(times).getBytes(UTF_8)));
        }
        files.names().symlink(Caller.ROOT, Tree.ROOT, canary, canary);
        files.attributes().setExtended(Caller.ROOT, Tree.ROOT, canary, canary, Attributes.Expect.ANY);
        mount.sync();
        mount.collect();
        mount.close();
    }

    /** Every object of a store by name. A checkpoint that can be unpacked is. */
    private static Map<String, String> contents(ObjectStore objects) {
        Map<String, String> contents = new TreeMap<>();
        for (String where : List.of(pool, admin.catalogPool())) {
            objects.list(
                    where,
                    name -> StoredObjects.readWhole(objects, new ObjectId(where, name))
                            .ifPresent(object -> contents.put(name, new String(unpacked(object.bytes()), ISO_8859_1))));
        }
        return contents;
    }

    private static byte[] unpacked(byte[] frame) {
        try (InputStream in =
                new InflaterInputStream(new ByteArrayInputStream(frame, Frame.HEADER_BYTES, frame.length))) {
            return in.readAllBytes();
        } catch (IOException e) {
            return frame;
        }
    }

    private List<String> credentials() {
        return List.of(
                "--monitors",
                CEPH.monitors(),
                "--keyring",
                LocalFiles.get(() -> Files.writeString(folder.resolve("admin"), CEPH.adminKey()))
                        .toString());
    }

    private Cli asAdmin(String... arguments) {
        return Cli.run(
                "",
                Stream.of(List.of("volume"), List.of(arguments), credentials())
                        .flatMap(List::stream)
                        .toArray(String[]::new));
    }
}
