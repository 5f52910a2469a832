package dev.stowage.ceph;

import static dev.stowage.ceph.ObjectStoreException.await;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stowage.ceph.Mutation.Append;
import dev.stowage.ceph.Mutation.Create;
import dev.stowage.ceph.Mutation.Remove;
import dev.stowage.ceph.Mutation.Replace;
import dev.stowage.ceph.Mutation.RequireAttribute;
import dev.stowage.ceph.Mutation.RequireExists;
import dev.stowage.ceph.Mutation.RequireVersion;
import dev.stowage.ceph.Mutation.SetAttribute;
import dev.stowage.ceph.ObjectStoreException.Kind;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every {@link ObjectStore} promises. */
public abstract class ObjectStoreContract {
    protected static final String POOL = "contract";
    protected static final List<String> HOSTS = List.of("host-a", "host-b", "host-c");
    protected static final ObjectId ID = new ObjectId(POOL, "object");
    protected static final Duration PATIENCE = Duration.ofSeconds(60);

    private static final int FRESH_BYTES = 64 << 10;

    protected final String namespace = UUID.randomUUID().toString();
    protected ObjectStore store;

    /** Opens a namespace of a cluster where {@link #POOL} has a replica on each of {@link #HOSTS}. */
    protected abstract ObjectStore open(String namespace);

    protected abstract long bytesServedBy(String host);

    @BeforeEach
    void openStore() {
        store = open(namespace);
    }

    @AfterEach
    void closeStore() {
        store.close();
    }

    @Test
    void readsRangesWithTheWholeObjectsSizeAndVersion() {
        await(store.mutate(ID, new Replace(data("0123456789"))));
        long version = await(store.get(ID, 0, 10)).version();
        for (int[] range : new int[][] {{0, 0}, {2, 3}, {8, 100}, {10, 5}, {50, 5}, {0, Integer.MAX_VALUE}}) {
            ObjectStore.Contents contents = await(store.get(ID, range[0], range[1]));
            int from = Math.min(10, range[0]);
            assertThat(contents.bytes())
                    .asString(UTF_8)
                    .isEqualTo("0123456789".substring(from, from + Math.min(10 - from, range[1])));
            assertThat(contents.size()).isEqualTo(10);
            assertThat(contents.version()).isPositive().isEqualTo(version);
        }
    }

    @Test
    void movesMegabytesBetweenHeapAndNativeMemory() {
        byte[] bytes = new byte[5 << 20];
        new Random(1).nextBytes(bytes);
        try (Arena arena = Arena.ofShared()) {
            MemorySegment source = arena.allocateFrom(ValueLayout.JAVA_BYTE, bytes);
            CompletableFuture<Void> write = store.mutate(ID, new Replace(source));
            source.fill((byte) 0);
            await(write);
            assertThat(await(store.read(ID, 0, source, null))).isEqualTo(bytes.length);
            assertThat(source.mismatch(MemorySegment.ofArray(bytes))).isEqualTo(-1);
        }
        byte[] tail = new byte[100];
        assertThat(await(store.read(
                        ID, bytes.length - 2, MemorySegment.ofArray(tail).asSlice(1), "host-b")))
                .isEqualTo(2);
        assertThat(tail).startsWith((byte) 0, bytes[bytes.length - 2], bytes[bytes.length - 1], (byte) 0);
        assertThat(await(store.read(ID, 0, MemorySegment.ofArray(new byte[0]), null)))
                .isZero();
    }

    @Test
    void tellsAMissingObjectFromAMissingPool() {
        assertFails(store.get(ID, 0, 1), Kind.NOT_FOUND);
        assertFails(store.read(ID, 0, data("x"), "host-a"), Kind.NOT_FOUND);
        assertFails(store.mutate(ID, new Remove()), Kind.NOT_FOUND);
        assertFails(store.mutate(ID, new RequireExists()), Kind.NOT_FOUND);
        assertFails(store.mutate(ID, new RequireVersion(1), new Replace(data("x"))), Kind.NOT_FOUND);
        assertFails(store.watch(ID, CompletableFuture::completedFuture), Kind.NOT_FOUND);
        assertFails(store.broadcast(ID, new byte[1], PATIENCE), Kind.NOT_FOUND);
        ObjectId elsewhere = new ObjectId("absent", "object");
        assertFails(store.get(elsewhere, 0, 1), Kind.NO_POOL);
        assertFails(store.mutate(elsewhere, new Create()), Kind.NO_POOL);
        assertFails(store.settle("absent"), Kind.NO_POOL);
        assertFails(CompletableFuture.runAsync(() -> store.list("absent", _ -> {}), Runnable::run), Kind.NO_POOL);
    }

    @Test
    void exactlyOneCreatorWins() {
        List<CompletableFuture<Void>> attempts = IntStream.range(0, 20)
                .parallel()
                .mapToObj(i -> store.mutate(ID, new Create(), new Replace(data("" + i))))
                .toList();
        CompletableFuture.allOf(attempts.toArray(CompletableFuture[]::new))
                .exceptionally(_ -> null)
                .join();
        int winner = Integer.parseInt(text(ID));
        assertThat(attempts.get(winner)).isCompleted();
        IntStream.range(0, 20).filter(i -> i != winner).forEach(i -> assertFails(attempts.get(i), Kind.CONFLICT));
    }

    @Test
    void aVersionGuardsOneChangeAndNeverReturns() {
        await(store.mutate(ID, new Create()));
        long first = await(store.get(ID, 0, 0)).version();
        await(store.mutate(ID, new RequireVersion(first), new Replace(data("second"))));
        for (long wrong : new long[] {0, first, first + 1000}) {
            assertFails(store.mutate(ID, new RequireVersion(wrong), new Remove()), Kind.CONFLICT);
        }
        long second = await(store.get(ID, 0, 0)).version();
        await(store.mutate(ID, new RequireVersion(second)));
        await(store.mutate(ID, new RequireVersion(second), new Remove()));
        await(store.mutate(ID, new Create()));
        assertThat(await(store.get(ID, 0, 0)).version()).isGreaterThan(second);
    }

    @Test
    void aChangeGivesTheVersionThatAReadSeesAndThatGuardsTheNext() {
        long first = await(store.mutateVersioned(ID, new Append(data("a")))).orElseThrow();
        assertThat(await(store.get(ID, 0, 0)).version()).isEqualTo(first);
        long second = await(store.mutateVersioned(ID, new RequireVersion(first), new Append(data("b"))))
                .orElseThrow();
        await(store.mutate(ID, new Append(data("c"))));
        assertFails(store.mutateVersioned(ID, new RequireVersion(second), new Append(data("x"))), Kind.CONFLICT);
        assertThat(text(ID)).isEqualTo("abc");
    }

    @Test
    void aFailedGuardUndoesEarlierSteps() {
        await(store.mutate(ID, new Replace(data("kept")), new SetAttribute("state", "open")));
        assertFails(
                store.mutate(ID, new Append(data("lost")), new SetAttribute("other", "x"), new Create()),
                Kind.CONFLICT);
        await(store.mutate(ID, new RequireExists(), new RequireAttribute("other", ""), new Append(data("!"))));
        assertThat(text(ID)).isEqualTo("kept!");
        await(store.mutate(ID, new Replace(data(""))));
        await(append("a"));
        assertThat(text(ID)).isEqualTo("a");
    }

    @Test
    void aLogTakesAppendsOnlyWhileItExistsAndIsOpen() {
        assertFails(append("early"), Kind.NOT_FOUND);
        await(store.mutate(ID, new Create()));
        assertFails(append("unmarked"), Kind.CONFLICT);
        await(store.mutate(ID, new SetAttribute("state", "open")));
        await(append("a"));
        for (String state : List.of("sealed", "ope", "opened", "")) {
            await(store.mutate(ID, new SetAttribute("state", state)));
            assertFails(append("late"), Kind.CONFLICT);
        }
        assertThat(text(ID)).isEqualTo("a");
        await(store.mutate(ID, new Remove()));
        assertFails(append("trimmed"), Kind.NOT_FOUND);
        assertThat(names()).isEmpty();
    }

    @Test
    void racingAppendsAreInTheLogOnceIfAcknowledgedAndNeverAfterTheSeal() {
        await(store.mutate(ID, new Create(), new SetAttribute("state", "open")));
        List<String> acknowledged = new ArrayList<>();
        try (ObjectStore other = open(namespace)) {
            await(other.get(ID, 0, 0));
            List<CompletableFuture<Void>> appends = new ArrayList<>();
            for (int i = 0; i < 200; i++) {
                appends.add(append(i % 2 == 0 ? store : other, i + ","));
                if (i == 100) {
                    await(store.mutate(ID, new Append(data("seal")), new SetAttribute("state", "sealed")));
                }
            }
            for (int i = 0; i < 200; i++) {
                if (appends.get(i).handle((_, failure) -> failure == null).join()) {
                    acknowledged.add("" + i);
                } else {
                    assertFails(appends.get(i), Kind.CONFLICT);
                }
            }
        }
        assertThat(acknowledged).hasSizeBetween(51, 101);
        acknowledged.add("seal");
        assertThat(text(ID).split(",", -1)).endsWith("seal").containsExactlyInAnyOrderElementsOf(acknowledged);
    }

    @Test
    void namespacesAreApart() {
        List<String> names = List.of("a", "b/c d", "ü");
        names.forEach(name -> await(store.mutate(new ObjectId(POOL, name), new Create())));
        try (ObjectStore other = open(namespace + "-other")) {
            assertFails(other.get(new ObjectId(POOL, "a"), 0, 1), Kind.NOT_FOUND);
            await(other.mutate(ID, new Create()));
        }
        assertThat(names()).containsExactlyInAnyOrderElementsOf(names);
    }

    @Test
    void afterSettlingTheNamedHostServesEveryByteOfFreshObjects() {
        awaitReplicasServing();
        List<ObjectId> ids = writeFresh("fresh");
        await(store.settle(POOL));
        assertThat(names()).hasSize(2 * ids.size());
        assertThat(shareServedBy("host-b", ids)).isOne();
        assertThat(shareServedBy("host-c", ids)).isOne();
        assertThat(await(store.read(ids.getFirst(), 0, data("xy"), "no-such-host")))
                .isEqualTo(2);
    }

    /** In a new pool, a replica serves nothing until its primary has renewed its read lease once. */
    protected void awaitReplicasServing() {
        List<ObjectId> ids = writeFresh("early");
        await(store.settle(POOL));
        Awaitility.await()
                .atMost(PATIENCE)
                .until(() -> shareServedBy("host-b", ids) == 1 && shareServedBy("host-c", ids) == 1);
    }

    protected List<ObjectId> writeFresh(String prefix) {
        List<ObjectId> ids = IntStream.range(0, 24)
                .mapToObj(i -> new ObjectId(POOL, prefix + i))
                .toList();
        ids.forEach(id -> await(store.mutate(id, new Replace(MemorySegment.ofArray(new byte[FRESH_BYTES])))));
        return ids;
    }

    /** Reads the objects from a host, and gives the share that it served itself. */
    protected double shareServedBy(String host, List<ObjectId> ids) {
        long before = bytesServedBy(host);
        ids.forEach(id -> await(store.read(id, 0, MemorySegment.ofArray(new byte[FRESH_BYTES]), host)));
        return (double) (bytesServedBy(host) - before) / FRESH_BYTES / ids.size();
    }

    @Test
    void aBroadcastGathersRepliesAndOutlastsSilentAndFailingWatchers() {
        await(store.mutate(ID, new Create()));
        assertThat(await(store.broadcast(ID, new byte[0], PATIENCE))).isEmpty();
        try (ObjectStore other = open(namespace)) {
            ObjectStore.Watch echo = await(store.watch(ID, CompletableFuture::completedFuture));
            await(other.watch(ID, _ -> CompletableFuture.supplyAsync(() -> new byte[0])));
            assertThat(await(store.broadcast(ID, new byte[] {7}, PATIENCE)))
                    .containsExactlyInAnyOrder(new byte[] {7}, new byte[0]);

            await(other.watch(ID, _ -> new CompletableFuture<>()));
            await(other.watch(ID, _ -> CompletableFuture.failedFuture(new IllegalStateException("listener"))));
            assertThat(echo.broken()).isFalse();
            echo.close();
            echo.close();
            assertThat(await(store.broadcast(ID, new byte[] {8}, Duration.ofSeconds(2))))
                    .containsExactly(new byte[0]);
        }
        assertThat(await(store.broadcast(ID, new byte[] {9}, Duration.ofMillis(1))))
                .isEmpty();
    }

    @Test
    void aWatchBreaksWithItsObject() {
        await(store.mutate(ID, new Create()));
        ObjectStore.Watch watch = await(store.watch(ID, CompletableFuture::completedFuture));
        await(store.mutate(ID, new Remove()));
        Awaitility.await().atMost(PATIENCE).until(watch::broken);
    }

    @Test
    void aClosedStoreRefusesCalls() {
        await(store.mutate(ID, new Create()));
        ObjectStore.Watch watch = await(store.watch(ID, CompletableFuture::completedFuture));
        store.close();
        assertThat(watch.broken()).isTrue();
        watch.close();
        assertFails(store.get(ID, 0, 1), Kind.FAILED);
        assertFails(store.mutate(ID, new Remove()), Kind.FAILED);
        assertFails(store.read(ID, 0, data("x"), "host-a"), Kind.FAILED);
        assertFails(store.settle(POOL), Kind.FAILED);
    }

    @Test
    void refusesArgumentsThatCannotWork() {
        assertThatIllegalArgumentException().isThrownBy(() -> await(store.mutate(ID)));
        assertThatIllegalArgumentException().isThrownBy(() -> await(store.get(ID, -1, 1)));
        assertThatIllegalArgumentException().isThrownBy(() -> await(store.get(new ObjectId(POOL, "a\0b"), 0, 1)));
        try (Arena arena = Arena.ofConfined()) {
            assertThatIllegalArgumentException().isThrownBy(() -> await(store.read(ID, 0, arena.allocate(1), null)));
        }
    }

    private CompletableFuture<Void> append(String text) {
        return append(store, text);
    }

    private static CompletableFuture<Void> append(ObjectStore to, String text) {
        return to.mutate(ID, new RequireExists(), new RequireAttribute("state", "open"), new Append(data(text)));
    }

    private List<String> names() {
        List<String> names = new ArrayList<>();
        store.list(POOL, names::add);
        return names;
    }

    protected String text(ObjectId id) {
        return new String(await(store.get(id, 0, 1 << 20)).bytes(), UTF_8);
    }

    public static MemorySegment data(String text) {
        return MemorySegment.ofArray(text.getBytes(UTF_8));
    }

    public static void assertFails(CompletableFuture<?> call, Kind kind) {
        assertThatThrownBy(() -> await(call))
                .isInstanceOfSatisfying(
                        ObjectStoreException.class,
                        e -> assertThat(e.kind()).as(e.getMessage()).isEqualTo(kind));
    }
}
