package dev.stowage.volume.block;

import dev.stowage.cache.Pacer;
import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageOrigin;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.log.ObjectNames;
import dev.stowage.volume.platform.Platform;
import java.lang.System.Logger.Level;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One page in Ceph. Each piece comes from the site's planned source, and from the other replicas if that is wrong. */
final class CephPage implements PageOrigin {
    private static final System.Logger LOG = System.getLogger(CephPage.class.getName());
    private static final int MAX_COMBINATIONS = 1024;

    /** What the pages of one family have in common. */
    record Reach(ObjectStore objects, ObjectNames names, Pace pace, Platform platform) {}

    private final Reach reach;
    private final Cut cut;
    private final int page;

    CephPage(Reach reach, Cut cut, int page) {
        this.reach = reach;
        this.cut = cut;
        this.page = page;
    }

    @Override
    public int length() {
        return cut.pages().storedBytes(page);
    }

    @Override
    public boolean verify(byte[] stored) {
        return cut.pages().verify(page, stored);
    }

    @Override
    public CompletableFuture<byte[]> fetch() {
        return fetch(Pacer.Traffic.DOWNLOAD);
    }

    CompletableFuture<byte[]> fetch(Pacer.Traffic traffic) {
        return reach.pace().acquire(traffic, cut.layout(), cut.pieces(page)).thenCompose(_ -> fetchNow());
    }

    /**
     * Fills {@code units} from {@code start} of the page on, and its table, from the planned sources. Gives whether they
     * are right; if not, fetching the whole page tries the other replicas.
     */
    CompletableFuture<Boolean> fetchUnits(int start, byte[] units, byte[] table) {
        Pages pages = cut.pages();
        List<Cut.Piece> pieces = new ArrayList<>();
        List<MemorySegment> buffers = new ArrayList<>();
        for (PageCache.Part part :
                List.of(new PageCache.Part(start, units), new PageCache.Part(pages.dataBytes(page), table))) {
            for (Cut.Piece piece : cut.pieces(page)) {
                int from = Math.max(piece.from(), part.offset());
                int to = Math.min(piece.to(), part.offset() + part.into().length);
                if (from < to) {
                    pieces.add(new Cut.Piece(piece.group(), from, to, piece.objectOffset() + from - piece.from()));
                    buffers.add(MemorySegment.ofArray(part.into()).asSlice(from - part.offset(), to - from));
                }
            }
        }
        return reach.pace()
                .acquire(Pacer.Traffic.DOWNLOAD, cut.layout(), pieces)
                .thenCompose(_ -> CompletableFuture.allOf(IntStream.range(0, pieces.size())
                        .mapToObj(i -> read(pieces.get(i), buffers.get(i), source(pieces.get(i))))
                        .toArray(CompletableFuture[]::new)))
                .handle((_, failure) -> failure == null
                        && pages.verify(page, table, start / pages.block().unitBytes(), units, units.length));
    }

    private @Nullable String source(Cut.Piece piece) {
        return group(piece).sources().get(reach.pace().site());
    }

    private CompletableFuture<byte[]> fetchNow() {
        byte[] stored = new byte[length()];
        CompletableFuture<?>[] reads = cut.pieces(page).stream()
                .map(piece ->
                        read(piece, MemorySegment.ofArray(stored).asSlice(piece.from(), piece.length()), source(piece)))
                .toArray(CompletableFuture[]::new);
        return CompletableFuture.allOf(reads)
                .handle((_, failure) -> Optional.ofNullable(failure).map(Throwable::getCause))
                .thenCompose(failure -> reach.platform().spawn(() -> {
                    if (failure.isPresent() && isPassing(failure.get())) {
                        throw new CompletionException(failure.get());
                    }
                    if (failure.isPresent() || !verify(stored)) {
                        recover(stored);
                    }
                }))
                .thenApply(_ -> stored);
    }

    private static boolean isPassing(Throwable failure) {
        return failure instanceof ObjectStoreException e && e.kind() == ObjectStoreException.Kind.UNAVAILABLE;
    }

    /** Reads every replica of every piece, and looks for a combination that the checksum accepts. */
    private void recover(byte[] stored) {
        List<Cut.Piece> pieces = cut.pieces(page);
        List<ObjectStoreException> failures = new ArrayList<>();
        List<List<byte[]>> versions =
                pieces.stream().map(piece -> versions(piece, failures)).toList();
        long combinations =
                versions.stream().mapToLong(List::size).reduce(1, (a, b) -> Math.min(a * b, MAX_COMBINATIONS));
        for (int combination = 0; combination < combinations; combination++) {
            int rest = combination;
            for (int i = 0; i < pieces.size(); i++) {
                byte[] version = versions.get(i).get(rest % versions.get(i).size());
                System.arraycopy(version, 0, stored, pieces.get(i).from(), version.length);
                rest /= versions.get(i).size();
            }
            if (verify(stored)) {
                LOG.log(
                        Level.WARNING,
                        "A replica of " + this + " is damaged, and another served it. Deep-scrub the pool.");
                return;
            }
        }
        throw failures.stream()
                .filter(failure -> isPassing(failure) || failure.kind() == ObjectStoreException.Kind.DENIED)
                .<RuntimeException>map(failure -> failure)
                .findFirst()
                .orElseGet(() ->
                        new CorruptDataException("No replica of " + this + " is present and passes its checksum."));
    }

    private List<byte[]> versions(Cut.Piece piece, List<ObjectStoreException> failures) {
        List<byte[]> versions = new ArrayList<>();
        for (String host : group(piece).hosts()) {
            byte[] version = new byte[piece.length()];
            try {
                ObjectStoreException.await(read(piece, MemorySegment.ofArray(version), host));
                if (versions.stream().noneMatch(seen -> Arrays.equals(seen, version))) {
                    versions.add(version);
                }
            } catch (ObjectStoreException e) {
                failures.add(e);
            }
        }
        return versions;
    }

    private CompletableFuture<Integer> read(Cut.Piece piece, MemorySegment into, @Nullable String host) {
        return reach.objects()
                .read(BlockWriter.chunk(reach.names(), cut, piece.group()), piece.objectOffset(), into, host);
    }

    private Layout.Group group(Cut.Piece piece) {
        return cut.layout().groups().get(piece.group());
    }

    @Override
    public String toString() {
        return "page " + page + " of "
                + BlockWriter.chunk(
                        reach.names(), cut, cut.pieces(page).getFirst().group());
    }
}
