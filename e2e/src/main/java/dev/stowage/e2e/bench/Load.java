package dev.stowage.e2e.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.IntStream;

/** Which files the readers choose. */
public enum Load {
    UNIFORM("uniform"),
    ZIPF("zipf"),
    HOT_FILE("hot-file"),
    SHIFTING("shifting"),
    SMALL_FILES("small-files"),
    /** Single small reads anywhere in large files, which cost what small files that share pages do. */
    RANDOM_READS("random-reads"),
    /** As uniform, but the first tenant has many threads. */
    FLOOD("flood"),
    /** As uniform, but each site's threads are all on one of its nodes. */
    ONE_NODE("one-node"),
    /** One long file, read by a single thread of the first tenant, at the end of a long link. */
    DELAYED("delayed");

    private static final Duration HOT_SPOT_LIFE = Duration.ofSeconds(3);
    private static final double HOT_SPOT_SHARE = 0.8;

    private final String label;

    Load(String label) {
        this.label = label;
    }

    public String label() {
        return label;
    }

    /** Whether it tests only Stowage's pacing and read-ahead, and says nothing of placement. */
    boolean isForStowageAlone() {
        return this == RANDOM_READS || this == ONE_NODE || this == DELAYED;
    }

    /** @param first whether the grant is the first tenant's */
    DataSet data(Grant grant, boolean first) {
        return switch (this) {
            case UNIFORM, ZIPF, HOT_FILE, SHIFTING, RANDOM_READS, ONE_NODE -> DataSet.LARGE;
            case SMALL_FILES -> DataSet.small(grant.bitsPerSecond());
            case FLOOD -> first ? DataSet.MANY : DataSet.LARGE;
            case DELAYED -> first ? DataSet.LONG : DataSet.LARGE;
        };
    }

    /** The choices of one tenant in one site. All sites agree on which files are popular. */
    Choices choices(int files, long seed) {
        return new Choices(this, files, new Random(seed));
    }

    static final class Choices {
        private final Load load;
        private final Random random;
        private final List<Integer> shuffled;
        private int turn;

        private Choices(Load load, int files, Random random) {
            this.load = load;
            this.random = random;
            this.shuffled = new ArrayList<>(IntStream.range(0, files).boxed().toList());
            Collections.shuffle(shuffled, random);
        }

        synchronized int next(Duration elapsed) {
            int files = shuffled.size();
            return switch (load) {
                case UNIFORM, SMALL_FILES, FLOOD, ONE_NODE, DELAYED -> shuffled.get(turn++ % files);
                case ZIPF -> zipf(files);
                case HOT_FILE -> 0;
                case RANDOM_READS -> random.nextInt(files);
                case SHIFTING ->
                    random.nextDouble() < HOT_SPOT_SHARE
                            ? (int) (elapsed.dividedBy(HOT_SPOT_LIFE) % files)
                            : random.nextInt(files);
            };
        }

        /** Where to make one small read in a file, or nothing to read all of it. */
        synchronized OptionalInt spot(DataSet data) {
            return load == RANDOM_READS
                    ? OptionalInt.of(random.nextInt(data.fileBytes() / DataSet.STAMP_BYTES) * DataSet.STAMP_BYTES)
                    : OptionalInt.empty();
        }

        /** The file of rank n has the weight 1/n. */
        private int zipf(int files) {
            double ticket = random.nextDouble()
                    * IntStream.rangeClosed(1, files)
                            .mapToDouble(rank -> 1.0 / rank)
                            .sum();
            for (int rank = 1; rank < files; rank++) {
                ticket -= 1.0 / rank;
                if (ticket < 0) {
                    return rank - 1;
                }
            }
            return files - 1;
        }
    }
}
