package dev.stowage.sync;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.StringDataType;

/**
 * Opens MVStore files that are only ever appended to. A store that reuses its space can come back from an unclean close
 * at an older commit than the last one synced. Space is won back by copying to a new file.
 */
final class Stores {
    private static final int UNSAVED_BYTES = 8 << 20;
    private static final long SLACK_BYTES = 1 << 20;
    private static final String FILE = "file";
    private static final String COMPACT_BYTES = "compactBytes";

    private Stores() {}

    /** The store writes only when it is told to. */
    static MVStore open(Path file) {
        MVStore store = new MVStore.Builder()
                .fileName(file.toAbsolutePath().toString())
                .autoCommitDisabled()
                .autoCommitBufferSize(0)
                .cacheSize(8)
                .compress()
                .open();
        store.setReuseSpace(false);
        return store;
    }

    /** Opens a file that nobody else uses, after rewriting it if it has doubled since that was last done. */
    static MVStore openCompacted(Path file) throws IOException {
        MVStore store = open(file);
        long compactBytes = Long.parseLong(map(store, FILE).getOrDefault(COMPACT_BYTES, "0"));
        if (store.getFileStore().size() <= 2 * compactBytes + SLACK_BYTES) {
            return store;
        }
        Path draft = file.resolveSibling(file.getFileName() + ".new");
        try {
            Files.deleteIfExists(draft);
            copy(store, draft);
            Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            store.closeImmediately();
            Files.deleteIfExists(draft);
        }
        Tree.force(requireNonNull(file.toAbsolutePath().getParent()));
        return open(file);
    }

    static MVMap<String, String> map(MVStore store, String name) {
        return store.openMap(
                name,
                new MVMap.Builder<String, String>()
                        .keyType(StringDataType.INSTANCE)
                        .valueType(StringDataType.INSTANCE));
    }

    /** Writes a store's changes out if they take much memory. */
    static void spill(MVStore store) {
        if (store.getUnsavedMemory() > UNSAVED_BYTES) {
            store.commit();
        }
    }

    private static void copy(MVStore from, Path file) {
        MVStore to = open(file);
        try {
            for (String name : from.getMapNames()) {
                MVMap<String, String> target = map(to, name);
                for (Map.Entry<String, String> entry : map(from, name).entrySet()) {
                    target.put(entry.getKey(), entry.getValue());
                    spill(to);
                }
            }
            to.commit();
            map(to, FILE).put(COMPACT_BYTES, Long.toString(to.getFileStore().size()));
            to.commit();
            to.sync();
        } finally {
            to.closeImmediately();
        }
    }
}
