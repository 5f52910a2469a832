package dev.stowage.node.source;

import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Side;
import dev.stowage.sync.watch.Stamp;
import java.io.IOException;

/** What a worker does with its folder. */
interface Duty {
    Shift begin(BoundFolder folder, Side side, Stamp stamp, Exclusions exclusions) throws IOException;

    /** Lasts while the worker holds the folder. */
    interface Shift extends AutoCloseable {
        /** Does what is due. */
        default void tick() throws IOException {}

        @Override
        default void close() {}
    }
}
