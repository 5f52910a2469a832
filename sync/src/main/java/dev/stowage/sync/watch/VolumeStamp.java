package dev.stowage.sync.watch;

import dev.stowage.sync.Entry;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Side;
import dev.stowage.sync.VolumeSide;
import java.io.IOException;
import java.util.UUID;

/** The stamp of a folder of a Stowage volume, whose mount tells of the changes on every node. */
public final class VolumeStamp extends Stamp {
    private static final Side.Listing IGNORED = new Side.Listing() {
        @Override
        public void file(Entry entry) {}

        @Override
        public void skipped(String path, String reason) {}
    };

    private final VolumeSide side;
    private final Exclusions exclusions;
    private String stamp = "";

    /** @param side must not be listed by anyone else, since it tells of the changes since its last listing */
    public VolumeStamp(VolumeSide side, Exclusions exclusions) {
        this.side = side;
        this.exclusions = exclusions;
    }

    @Override
    String look() throws IOException {
        if (side.changed()) {
            side.list(exclusions, IGNORED);
            stamp = UUID.randomUUID().toString();
        }
        return stamp;
    }
}
