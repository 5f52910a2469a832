package dev.stowage.e2e.bench;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A file system in the benchmark. */
interface FsContender extends AutoCloseable {
    /** Where a client runs. Only the reader and its neighbour share a site, and only the far node has a slow link. */
    enum Node {
        WRITER,
        READER,
        NEIGHBOUR,
        FAR
    }

    /** A kernel mount. Closing it unmounts. */
    interface Client extends AutoCloseable {
        Path path();

        /** The processes that serve it. */
        List<ProcessHandle> processes();

        /** The bytes that each tier has served so far, if the file system tells. */
        default Map<String, Long> tiers() {
            return Map.of();
        }

        @Override
        void close();
    }

    String name();

    /** Makes the volume at its first mount. */
    Client mount(String volume, Node node);

    /** Lets a benchmark fill a volume quickly, at the cost of durability. */
    default void whileFilling(Runnable fill) {
        fill.run();
    }

    @Override
    void close();
}
