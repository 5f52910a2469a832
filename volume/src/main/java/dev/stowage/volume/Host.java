package dev.stowage.volume;

import dev.stowage.cache.Pacer;
import dev.stowage.cache.PageCache;
import dev.stowage.volume.block.PageWindow;
import dev.stowage.volume.kv.KeyValueStore;
import dev.stowage.volume.kv.RocksStore;
import dev.stowage.volume.platform.Budget;
import dev.stowage.volume.platform.Platform;
import dev.stowage.volume.session.Tuning;
import java.nio.file.Path;
import java.util.function.Function;

/**
 * What all mounts of one process share. Make one, with {@link #of}.
 *
 * @param name the node's name, as other nodes' messages give it
 * @param folder holds a folder for each volume, with its metadata replica and its journal
 * @param forSources the memory for bytes that are being fetched, and for lists that are being published
 */
public record Host(
        String name,
        Path folder,
        PageCache cache,
        Pacer pacer,
        PageWindow window,
        Platform platform,
        Tuning tuning,
        Function<Path, KeyValueStore> replicas,
        Budget forSources) {
    private static final long READ_AHEAD_BYTES = 96 << 20;
    private static final long SOURCE_BYTES = 96 << 20;

    public Host(
            String name,
            Path folder,
            PageCache cache,
            Pacer pacer,
            PageWindow window,
            Platform platform,
            Tuning tuning,
            Function<Path, KeyValueStore> replicas) {
        this(name, folder, cache, pacer, window, platform, tuning, replicas, new Budget(platform, SOURCE_BYTES));
    }

    public static Host of(String name, Path folder, PageCache cache) {
        return new Host(
                name,
                folder,
                cache,
                Pacer.none(),
                new PageWindow(Platform.system(), READ_AHEAD_BYTES),
                Platform.system(),
                Tuning.DEFAULT,
                RocksStore::new);
    }

    public Host with(Tuning newTuning) {
        return new Host(name, folder, cache, pacer, window, platform, newTuning, replicas, forSources);
    }

    public Host with(Pacer newPacer) {
        return new Host(name, folder, cache, newPacer, window, platform, tuning, replicas, forSources);
    }
}
