package dev.stowage.cache;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Shares each store's rates among the nodes of its site. For a store that has not been joined, this node is alone. */
public final class SitePacer implements Pacer {
    private final Map<String, Site> sites;
    private final Map<Key, Lane> lanes = new ConcurrentHashMap<>();

    private record Key(String store, Traffic traffic) {}

    SitePacer(Map<String, Site> sites) {
        this.sites = sites;
    }

    /** For a process with no peers, which takes each rate for itself. */
    public static SitePacer alone() {
        return new SitePacer(Map.of());
    }

    @Override
    public CompletableFuture<Boolean> acquire(String store, Traffic traffic, long bitsPerSecond, int bytes) {
        return acquire(store, traffic, bitsPerSecond, List.of(new Part("", 1, bytes)));
    }

    @Override
    public CompletableFuture<Boolean> acquire(String store, Traffic traffic, long bitsPerSecond, List<Part> parts) {
        if (bitsPerSecond <= 0) {
            throw new IllegalArgumentException("Cannot pace at " + bitsPerSecond + " bit/s");
        }
        return lanes.computeIfAbsent(new Key(store, traffic), key -> new Lane(keeper(key)))
                .acquire(bitsPerSecond, parts);
    }

    private Lane.Keeper keeper(Key key) {
        Timetable alone = new Timetable(System.nanoTime());
        return new Lane.Keeper() {
            @Override
            public CompletableFuture<Long> book() {
                Site site = sites.get(key.store());
                return site == null
                        ? CompletableFuture.completedFuture(alone.book(System.nanoTime()))
                        : CompletableFuture.supplyAsync(() -> site.book(key.traffic()), Thread::startVirtualThread);
            }

            @Override
            public int nodes() {
                Site site = sites.get(key.store());
                return site == null ? 1 : site.view().members().size();
            }
        };
    }

    /** The whole site's rate, as this node's last request gave it; 0 before the first. */
    public long grantedBitsPerSecond(String store, Traffic traffic) {
        Lane lane = lanes.get(new Key(store, traffic));
        return lane == null ? 0 : lane.bitsPerSecond();
    }

    /** The bytes that this node has been let through. */
    public long deliveredBytes(String store, Traffic traffic) {
        Lane lane = lanes.get(new Key(store, traffic));
        return lane == null ? 0 : lane.deliveredBytes();
    }
}
