package dev.stowage.volume.session;

import dev.stowage.volume.kv.View;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Gang;
import dev.stowage.volume.meta.Inode;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Small writes that a caller waits for travel in the log, which spares it the round trip of a block. They swell every
 * replica until compaction has moved them into blocks, so only a bounded amount may wait for that. Used under the monitor.
 */
public final class CarriedWrites {
    /** Data of this size stays in the metadata for good. */
    public static final int INLINE_BYTES = 256;

    private final Tuning tuning;
    private final Set<Range> ranges = new LinkedHashSet<>();
    private long bytes;
    private long lastBatchBytes;

    /** A part of a file that may hold carried data. */
    public record Range(long inode, long from, long to) {}

    CarriedWrites(Tuning tuning) {
        this.tuning = tuning;
    }

    public static boolean isCarried(Extent extent) {
        return extent instanceof Extent.Inline && extent.length() > INLINE_BYTES;
    }

    /** Gives how many bytes of a batch's data the log may carry: all, or none. */
    int admit(List<Pending> batch, boolean awaited) {
        long total = batch.stream().mapToLong(pending -> pending.stagedBytes).sum();
        // The end of a large file waits for the blocks before it in any case.
        boolean endsStream = lastBatchBytes >= tuning.blockBytes();
        lastBatchBytes = total;
        if (!awaited
                || endsStream
                || total > tuning.pageBytes() / 16
                || bytes + total > 2L * tuning.blockBytes()
                || batch.stream()
                        .anyMatch(pending -> pending.kind == Pending.Kind.BACKGROUND && pending.stagedBytes > 0)
                || batch.stream().allMatch(pending -> pending.stagedBytes <= INLINE_BYTES)) {
            return 0;
        }
        bytes += total;
        return (int) total;
    }

    /** Notes where a gang that has passed put carried data. */
    void passed(Gang gang, View decided) {
        gang.changes().forEach(change -> {
            if (change instanceof Change.Write write && isCarried(write.extent())) {
                ranges.add(
                        write.offset() == Change.Write.APPEND
                                ? tail(write, decided)
                                : new Range(
                                        write.inode(),
                                        write.offset(),
                                        write.offset() + write.extent().length()));
            }
        });
    }

    /** Whether there is a block's worth to move. */
    public boolean isDue() {
        return bytes >= tuning.blockBytes();
    }

    /** Hands the ranges to compaction, and makes room for more. */
    public List<Range> take() {
        List<Range> taken = List.copyOf(ranges);
        ranges.clear();
        bytes = 0;
        return taken;
    }

    /** The last two pages of the file. An append that others have pushed further back is left to the next full pass. */
    private Range tail(Change.Write write, View decided) {
        long page = tuning.pageBytes();
        long size = Inode.find(decided, write.tree(), write.inode())
                .map(Inode::size)
                .orElse(0L);
        return new Range(write.inode(), Math.max(0, size / page - 1) * page, (size / page + 1) * page);
    }
}
