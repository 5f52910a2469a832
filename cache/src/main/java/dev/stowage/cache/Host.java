package dev.stowage.cache;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** This node, as its part in every site needs to know it. */
final class Host {
    private final String name;
    private final PeerTransport transport;
    private final CacheSettings settings;
    private final DiskTier disk;
    private final List<LocalTier> tiers;
    private final Listing listing;
    private final Map<String, Activity> activities = new ConcurrentHashMap<>();
    private volatile NodeRole role = NodeRole.ORDINARY;

    Host(String name, PeerTransport transport, CacheSettings settings, @Nullable MemoryTier memory, DiskTier disk) {
        this.name = name;
        this.transport = transport;
        this.settings = settings;
        this.disk = disk;
        this.tiers = memory == null ? List.of(disk) : List.of(memory, disk);
        this.listing = settings.diskBytes() > 0 ? new Listing(disk, memory) : new Listing(tiers.getFirst(), null);
    }

    String name() {
        return name;
    }

    PeerTransport transport() {
        return transport;
    }

    CacheSettings settings() {
        return settings;
    }

    Duration timeout() {
        return settings.peerTimeout();
    }

    DiskTier disk() {
        return disk;
    }

    /** Nearest first. */
    List<LocalTier> tiers() {
        return tiers;
    }

    Listing listing() {
        return listing;
    }

    NodeRole role() {
        return role;
    }

    void role(NodeRole next) {
        role = next;
    }

    Activity activity(String store) {
        Activity activity = activities.get(store);
        return activity != null ? activity : activities.computeIfAbsent(store, _ -> new Activity(settings));
    }

    Standing standing(String store) {
        return new Standing(role, disk.room(store), activity(store).reads());
    }
}
