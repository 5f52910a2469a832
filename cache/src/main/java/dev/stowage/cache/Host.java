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
    private final Map<String, Activity> activities = new ConcurrentHashMap<>();
    private volatile NodeRole role = NodeRole.ORDINARY;

    Host(String name, PeerTransport transport, CacheSettings settings, @Nullable MemoryTier memory, DiskTier disk) {
        this.name = name;
        this.transport = transport;
        this.settings = settings;
        this.disk = disk;
        this.tiers = memory == null ? List.of(disk) : List.of(memory, disk);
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

    /** The tier whose pages the directory lists. A peer must not give up its copy for one that is only in memory. */
    LocalTier listed() {
        return settings.diskBytes() > 0 ? disk : tiers.getFirst();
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
