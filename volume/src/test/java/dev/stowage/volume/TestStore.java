package dev.stowage.volume;

import dev.stowage.cache.Pacer;
import dev.stowage.cache.PageCache;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.memory.MemoryCluster;
import dev.stowage.volume.block.PageWindow;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.kv.KeyValueStore;
import dev.stowage.volume.kv.MemoryStore;
import dev.stowage.volume.platform.Platform;
import dev.stowage.volume.session.Tuning;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;

/** A store in memory, with two groups whose shares are three quarters and one quarter. */
public final class TestStore {
    public static final String ID = "00000000000000aa";
    public static final List<String> POOLS = List.of("catalog", "large", "small");
    public static final List<Layout.Group> GROUPS = List.of(
            new Layout.Group("large", 750_000, List.of("a", "b"), Map.of("east", "a", "west", "b")),
            new Layout.Group("small", 250_000, List.of("c", "d"), Map.of("east", "d", "west", "c")));

    public static final byte[] KEY = bytes(77, 32);

    private TestStore() {}

    /** Has the store encrypt its new volumes. */
    public static void encrypt(Catalog catalog) {
        catalog.update(
                store -> store.withTenancy(new Tenancy("net", "acme", "media", List.of(), 1L << 40, false, true)));
    }

    public static MemoryCluster addPools(MemoryCluster cluster) {
        return cluster.addPool("catalog", "z").addPool("large", "a", "b").addPool("small", "c", "d");
    }

    public static Volumes create(MemoryCluster cluster) {
        ObjectStore objects = addPools(cluster).open(ID);
        new Catalog(objects, "catalog")
                .createIfAbsent(StoreRecord.of(ID, new Tenancy("net", "acme", "media", List.of(), 1L << 40), GROUPS));
        return new Volumes(objects, "catalog");
    }

    /** A node without a cache, whose first mount has this replica and whose later ones start without any. */
    public static Host host(String name, Path folder, Platform platform, Tuning tuning, KeyValueStore replica) {
        Deque<KeyValueStore> first = new ArrayDeque<>(List.of(replica));
        return new Host(
                name,
                folder,
                PageCache.none(),
                Pacer.none(),
                new PageWindow(platform, 16L * tuning.blockBytes()),
                platform,
                tuning,
                _ -> first.isEmpty() ? new MemoryStore() : first.remove());
    }

    public static List<ObjectId> objects(MemoryCluster cluster) {
        List<ObjectId> found = new ArrayList<>();
        Set<String> pools = new TreeSet<>(Set.of("catalog"));
        pools.addAll(new Catalog(cluster.open(ID), "catalog")
                .read()
                .map(StoreRecord::pools)
                .orElse(Set.copyOf(POOLS)));
        pools.forEach(pool -> cluster.open(ID).list(pool, name -> found.add(new ObjectId(pool, name))));
        return found;
    }

    public static long blockBytes(MemoryCluster cluster) {
        return objects(cluster).stream()
                .filter(object -> object.name().contains(".block."))
                .mapToLong(object -> cluster.open(ID).get(object, 0, 1).join().size())
                .sum();
    }

    public static byte[] bytes(long seed, int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }
}
