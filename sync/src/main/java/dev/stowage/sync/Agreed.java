package dev.stowage.sync;

import java.util.List;

/**
 * The base of one path: the versions at which both sides last held the same bytes.
 *
 * @param digest of those bytes; empty if they never passed through whole
 * @param lazy whether some file of the volume may still depend on the remote version for its bytes
 * @param spared whether it was missing from a side that had been emptied, which must never count as a deletion
 */
record Agreed(String local, String remote, long size, int mode, String digest, boolean lazy, boolean spared) {
    static final Table.Codec<Agreed> CODEC = new Table.Codec<>(
            it -> List.of(it.local, it.remote, it.size, it.mode, it.digest, it.lazy, it.spared),
            fields -> new Agreed(
                    fields.next(),
                    fields.next(),
                    Long.parseLong(fields.next()),
                    Integer.parseInt(fields.next()),
                    fields.next(),
                    Boolean.parseBoolean(fields.next()),
                    Boolean.parseBoolean(fields.next())));

    Agreed withVersions(String newLocal, String newRemote) {
        return new Agreed(newLocal, newRemote, size, mode, digest, lazy, spared);
    }

    Agreed withFlags(boolean newLazy, boolean newSpared) {
        return new Agreed(local, remote, size, mode, digest, newLazy, newSpared);
    }
}
