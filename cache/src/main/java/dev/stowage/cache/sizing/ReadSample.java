package dev.stowage.cache.sizing;

import dev.stowage.cache.policy.Eviction;
import dev.stowage.cache.policy.ModelCache;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/**
 * What a {@link ReadSampler} has logged. Immutable.
 *
 * <p>Curves of single nodes cannot be added up to that of their pool, where one node's read makes another's hit. So
 * agents exchange the reads themselves, and the curve is made last, by replaying them through caches that are scaled
 * down like the sample.
 */
public final class ReadSample {
    private static final byte VERSION = 1;
    private static final int HEADER_BYTES = 2 + Long.BYTES;

    /** The most that {@link #toBytes} gives: a little over 1 MiB. */
    public static final int MOST_BYTES = HEADER_BYTES + ReadSampler.MOST_READS * ReadLog.BYTES_PER_READ;

    private static final int FEWEST_READS = 100;
    private static final int SMALLEST_CACHE_IN_PAGES = 4;
    private static final double SIZE_STEP = 1.2;

    private final ReadLog log;
    private final int level;

    /** Reads before this time have been forgotten. 0 if none has. */
    private final long sinceMillis;

    ReadSample(ReadLog log, int level, long sinceMillis) {
        this.log = log;
        this.level = level;
        this.sinceMillis = sinceMillis;
    }

    /**
     * The reads of several agents as those of one pool, for the pages and the time that all of them cover. The order
     * of reads on different nodes is only as good as their clocks.
     */
    public static ReadSample merge(Collection<ReadSample> samples) {
        int level = samples.stream().mapToInt(sample -> sample.level).max().orElse(0);
        long since =
                samples.stream().mapToLong(sample -> sample.sinceMillis).max().orElse(0);
        List<ReadLog> logs = samples.stream()
                .map(sample -> sample.log.select(sample.log.firstAt(since), level))
                .toList();
        ReadSample merged = new ReadSample(interleave(logs), level, since);
        while (merged.log.size() > ReadSampler.MOST_READS) {
            merged = merged.halved();
        }
        return merged;
    }

    private static ReadLog interleave(List<ReadLog> logs) {
        int[] next = new int[logs.size()];
        PriorityQueue<Integer> earliest =
                new PriorityQueue<>(Comparator.comparingLong(i -> logs.get(i).millis(next[i])));
        IntStream.range(0, next.length).filter(i -> logs.get(i).size() > 0).forEach(earliest::add);
        ReadLog all = new ReadLog();
        while (!earliest.isEmpty()) {
            int i = earliest.remove();
            ReadLog log = logs.get(i);
            all.add(log, next[i], log.allBytes(next[i]));
            if (++next[i] < log.size()) {
                earliest.add(i);
            }
        }
        return all;
    }

    /** Without half of the pages, if there are too many to show several reads of each, or else without the older half. */
    ReadSample halved() {
        if (log.pages().count() > ReadSampler.MOST_READS / 8 && level < ReadLog.HIGHEST_LEVEL) {
            return new ReadSample(log.select(0, level + 1), level + 1, sinceMillis);
        }
        int middle = log.size() / 2;
        return new ReadSample(log.select(middle, level), level, log.millis(middle));
    }

    ReadLog log() {
        return log;
    }

    int level() {
        return level;
    }

    long sinceMillis() {
        return sinceMillis;
    }

    /**
     * The curve of a cache under a policy. The first third of the reads only warms it. This takes up to a few tenths
     * of a second.
     *
     * @return empty if there are too few reads to tell
     */
    public Optional<MissRatioCurve> curve(Eviction eviction) {
        if (log.size() < FEWEST_READS) {
            return Optional.empty();
        }
        ReadLog.Pages pages = log.pages();
        int[] sizes = new int[pages.count()];
        for (int read = 0; read < log.size(); read++) {
            sizes[pages.ofRead()[read]] = log.pageBytes(read);
        }
        long footprint = Arrays.stream(sizes).asLongStream().sum();
        long size = Math.min(footprint, SMALLEST_CACHE_IN_PAGES * footprint / sizes.length);
        List<MissRatioCurve.Point> points = new ArrayList<>();
        double missRatio = 1;
        while (true) {
            missRatio =
                    Math.min(missRatio, replay(new ModelCache(eviction.create(), size, sizes.length), pages, sizes));
            points.add(new MissRatioCurve.Point(size << level, missRatio));
            if (size == footprint) {
                return Optional.of(new MissRatioCurve(points));
            }
            size = Math.min(footprint, Math.min((long) (size * SIZE_STEP), size + footprint / 16) + 1);
        }
    }

    /**
     * Whether a very hot page is in the sample sways the sampled hits, but hardly the misses. So the misses are scaled
     * up, and set against the exact count of all reads.
     */
    private double replay(ModelCache cache, ReadLog.Pages pages, int[] sizes) {
        double missed = 0;
        double all = 0;
        for (int read = 0; read < log.size(); read++) {
            int page = pages.ofRead()[read];
            boolean hit = cache.read(page, sizes[page]);
            if (read >= log.size() / 3) {
                all += log.allBytes(read);
                missed += hit ? 0 : log.readBytes(read);
            }
        }
        return all == 0 ? 1 : Math.scalb(missed, level) / all;
    }

    public byte[] toBytes() {
        ByteBuffer out = ByteBuffer.allocate(HEADER_BYTES + log.size() * ReadLog.BYTES_PER_READ);
        log.writeTo(out.put(VERSION).put((byte) level).putLong(sinceMillis));
        return out.array();
    }

    /** Throws {@link IllegalArgumentException} if {@link #toBytes} of this version cannot have given these bytes. */
    public static ReadSample fromBytes(byte[] bytes) {
        if (bytes.length < HEADER_BYTES
                || bytes.length > MOST_BYTES
                || (bytes.length - HEADER_BYTES) % ReadLog.BYTES_PER_READ != 0) {
            throw new IllegalArgumentException("A sample of reads cannot be " + bytes.length + " bytes long");
        }
        ByteBuffer in = ByteBuffer.wrap(bytes);
        int version = in.get();
        if (version != VERSION) {
            throw new IllegalArgumentException("A sample of reads has version " + version + ", not " + VERSION);
        }
        int level = in.get();
        long since = in.getLong();
        ReadLog log = ReadLog.readFrom(in);
        boolean sound = level >= 0 && level <= ReadLog.HIGHEST_LEVEL;
        for (int read = 0; read < log.size(); read++) {
            sound &= log.pageBytes(read) > 0 && log.readBytes(read) > 0 && log.allBytes(read) >= 0;
        }
        if (!sound) {
            throw new IllegalArgumentException("A sample of reads holds a rate or a size that is out of range");
        }
        return new ReadSample(log, level, since);
    }
}
