package dev.stowage.volume;

import static dev.stowage.volume.VolumeException.Reason.KEY;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageKey;
import dev.stowage.cache.PageOrigin;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.volume.block.BlockWriter;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.cipher.FamilyKey;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.fs.Attributes;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.journal.Journal;
import dev.stowage.volume.journal.JournalRecord;
import dev.stowage.volume.kv.MemoryStore;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.session.Tuning;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class EncryptionTest extends SimulatedMounts {
    private static final byte[] TEXT = "confidential ".repeat(100_000).getBytes(UTF_8);

    private VolumeRecord secret;

    @BeforeEach
    void createEncrypted() {
        TestStore.encrypt(catalog);
        secret = volumes.create("secret", "acme", 32 * MIB);
    }

    @Test
    void anyRangeReadsBackFromTheJournalFromCephAndFromACachedPart() {
        byte[] data = TestStore.bytes(1, 2 * MIB + 20_001);
        simulate(() -> {
            Mount first = mount(secret, "node");
            new Shell(first).write("file", 0, data);
            assertRanges(first, data);
            first.detach();
            Mount successor = mount(secret, "node");
            assertRanges(successor, data);
            successor.close();

            Map<PageKey, byte[]> cached = new HashMap<>();
            Mount reader = mount(secret, "reader");
            assertRanges(reader, data);
            reader.pages(
                    "file", page -> cached.put(page.key(), page.origin().fetch().join()) == null);
            chunks().forEach(chunk -> cluster.open(TestStore.ID)
                    .mutate(chunk, new Mutation.Remove())
                    .join());
            mounts.add(volumes.mount(secret.id(), withLocalPages(host("cached"), cached), "east", losses::add));
            assertRanges(mounts.getLast(), data);
        });
    }

    @Test
    void theJournalAndTheReplicaHoldNoContents() {
        MemoryStore replica = new MemoryStore();
        simulate(() -> {
            mounts.add(volumes.mount(
                    secret.id(),
                    TestStore.host("node", folder, simulator.platform(0, 0), Tuning.DEFAULT, replica),
                    "east",
                    losses::add));
            Shell shell = new Shell(mounts.getLast());
            shell.write("large", 0, TEXT);
            shell.write("inline", 0, Arrays.copyOf(TEXT, 100));
            shell.files()
                    .attributes()
                    .setExtended(
                            Caller.ROOT,
                            Tree.ROOT,
                            Shell.name("user.a"),
                            Arrays.copyOf(TEXT, 100),
                            Attributes.Expect.ANY);
            mounts.getLast().sync();
            assertThat(shell.read("inline")).isEqualTo(Arrays.copyOf(TEXT, 100));

            assertThat(replica.collect(new byte[1], Keys.END, 1000, (_, row) -> new String(row, UTF_8)))
                    .noneMatch(row -> row.contains("confidential"));
            Path journal = LocalFiles.list(mounts.getLast().folder().resolve("journal-1"))
                    .getFirst();
            assertThat(new String(LocalFiles.get(() -> Files.readAllBytes(journal)), ISO_8859_1))
                    .hasSizeGreaterThan(TEXT.length)
                    .doesNotContain("confidential", "inline");
        });
    }

    @Test
    void aPositionOfTheJournalThatIsWrittenAgainGetsAnotherKeyStream() throws IOException {
        Optional<FamilyKey> key = volumes.log(secret).key();
        List<byte[]> versions = new ArrayList<>();
        for (int crash = 0; crash < 2; crash++) {
            try (Journal journal = new Journal(folder, MIB, key, (_, _) -> {})) {
                journal.append(new JournalRecord.Mark(0, 0), ByteBuffer.allocate(100));
            }
            Path file = LocalFiles.list(folder).getFirst();
            versions.add(Arrays.copyOfRange(Files.readAllBytes(file), 50, 100));
            Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 110));
        }
        assertThat(versions.getLast()).isNotEqualTo(versions.getFirst());
    }

    @Test
    void equalBytesNeverGiveEqualCiphertext() {
        FamilyKey key = volumes.log(secret).key().orElseThrow();
        BlockWriter writer = new BlockWriter(null, null, null, null, null, 32 << 10, Optional.of(key));
        Set<ByteBuffer> units = new HashSet<>();
        for (int retry = 0; retry < 2; retry++) {
            for (byte[] page : writer.prepare(1, volumes.store().layouts().getFirst(), 64 << 10, (_, _) -> {})
                    .pages()) {
                units.add(ByteBuffer.wrap(page, 0, 16));
                units.add(ByteBuffer.wrap(page, 16 << 10, 16));
            }
            units.add(ByteBuffer.wrap(
                    key.seal(FamilyKey.Purpose.LOG, new byte[0], new byte[16]), FamilyKey.SALT_BYTES, 16));
        }
        assertThat(units).hasSize(10);
    }

    @Test
    void aRecordThatIsAlteredOrMovedDoesNotOpen() {
        FamilyKey key = volumes.log(secret).key().orElseThrow();
        byte[] sealed = key.seal(FamilyKey.Purpose.LOG, new byte[] {1}, new byte[20]);
        assertThat(key.open(FamilyKey.Purpose.LOG, new byte[] {1}, sealed)).isEqualTo(new byte[20]);
        assertThatThrownBy(() -> key.open(FamilyKey.Purpose.LOG, new byte[] {2}, sealed))
                .isInstanceOf(CorruptDataException.class);
        for (int at = 0; at < sealed.length; at++) {
            byte[] altered = sealed.clone();
            altered[at] ^= 1;
            assertThatThrownBy(() -> key.open(FamilyKey.Purpose.LOG, new byte[] {1}, altered))
                    .isInstanceOf(CorruptDataException.class);
        }
    }

    @Test
    void aWrongOrMissingKeyOpensNothingAndCleansNothing() {
        simulate(() -> {
            volumes.delete(volume);
            Mount mount = mount(secret, "node");
            new Shell(mount).write("file", 0, TEXT);
            VolumeRecord snapshot = volumes.snapshot("s", secret.id(), host("controller"));
            mount.close();
            volumes.withKey(null).delete(secret.id());
            List<ObjectId> before = TestStore.objects(cluster);

            Map.of(
                            "there is no wrapping key",
                            volumes.withKey(null),
                            "fewer than 16 bytes",
                            volumes.withKey(new byte[3]),
                            "does not open",
                            volumes.withKey(new byte[32]))
                    .forEach((message, locked) -> {
                        assertRefused(
                                KEY, message, () -> locked.mount(snapshot.id(), host("node"), "east", losses::add));
                        assertRefused(KEY, message, () -> locked.create("new", "acme", MIB));
                        assertRefused(
                                KEY,
                                message,
                                () -> locked.clone("new", "acme", "", 32 * MIB, snapshot.id(), host("controller")));
                        assertThat(janitorVisits(locked, Duration.ofMinutes(1))).isZero();
                    });
            assertThat(TestStore.objects(cluster)).isEqualTo(before);
            assertThat(volumes.store().volumes()).containsExactly(snapshot);

            replan();
            assertThat(janitorVisits(Duration.ofMinutes(2))).isEqualTo(1);
            assertOldPoolsEmpty();
            assertThat(new Shell(mount(snapshot, "node")).read("file")).isEqualTo(TEXT);
        });
    }

    private static void assertRanges(Mount mount, byte[] data) {
        long inode = new Shell(mount).stat("file").number();
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < 60; i++) {
            int from = i == 0 ? data.length - 5 : i == 1 ? MIB - 7 : random.nextInt(data.length);
            byte[] read = new byte[Math.min(data.length - from, 8 + random.nextInt(50_000))];
            mount.fileSystem()
                    .reads()
                    .read(mount.fileSystem().open(Caller.ROOT, inode, false), inode, from, MemorySegment.ofArray(read));
            assertThat(read).isEqualTo(Arrays.copyOfRange(data, from, from + read.length));
        }
    }

    private static Host withLocalPages(Host host, Map<PageKey, byte[]> pages) {
        PageCache cache = new PageCache() {
            @Override
            public CompletableFuture<byte[]> get(PageKey key, PageOrigin origin) {
                return origin.fetch();
            }

            @Override
            public boolean readLocal(PageKey key, BooleanSupplier verify, Part... parts) {
                for (Part part : parts) {
                    System.arraycopy(pages.get(key), part.offset(), part.into(), 0, part.into().length);
                }
                return verify.getAsBoolean();
            }

            @Override
            public void offer(PageKey key, byte[] page) {}
        };
        return new Host(
                host.name(),
                host.folder(),
                cache,
                host.pacer(),
                host.window(),
                host.platform(),
                host.tuning(),
                host.replicas());
    }
}
