package dev.stowage.volume;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.Platform;
import java.util.Optional;

/** A snapshot or a clone that is asked for. A snapshot takes its owner and size from its source. */
record CopyRequest(String name, boolean snapshot, String owner, String claim, long capacityBytes, String source) {
    /** What the same request made before. Throws if another has the name. */
    Optional<VolumeRecord> earlier(StoreRecord store) {
        Optional<VolumeRecord> found = snapshot ? store.snapshotNamed(name) : store.volumeNamed(name);
        found.ifPresent(volume -> Claims.requireLike(volume, owner, capacityBytes, source));
        return found;
    }

    VolumeRecord record(StoreRecord store, Platform platform) {
        VolumeRecord from = Claims.ready(store, source);
        if (!snapshot && capacityBytes < from.sizeBytes()) {
            throw new VolumeException(
                    VolumeException.Reason.TOO_SMALL,
                    "The claim asks for " + capacityBytes + " bytes, but its source has " + from.sizeBytes()
                            + ". Ask for at least that.");
        }
        return new VolumeRecord(
                Ids.random(),
                name,
                snapshot ? from.owner() : owner,
                claim,
                from.family(),
                freeTree(store, from.family(), platform),
                capacityBytes,
                VolumeRecord.State.CREATING,
                0,
                0,
                new VolumeRecord.Origin(
                        source, from.tree(), snapshot, platform.wallNanos() / 1_000_000, from.sizeBytes()),
                from.wrappedKey());
    }

    static Tree sourceTree(VolumeRecord copy) {
        return new Tree(requireNonNull(copy.origin()).tree());
    }

    /** Drawn at random, since only the log remembers the numbers of trees that are gone. It refuses to use one again. */
    private static int freeTree(StoreRecord store, String family, Platform platform) {
        while (true) {
            int tree = 2 + Math.floorMod(platform.randomLong(), Integer.MAX_VALUE - 2);
            if (!store.usesTree(family, tree)) {
                return tree;
            }
        }
    }
}
