package dev.stowage.ceph.memory;

import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.ObjectStoreException.Kind;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A cluster in memory that passes the same contract tests as RADOS. It has no thread and no clock: each call completes
 * before it returns, but for a broadcast, which waits for its listeners. Safe for any number of threads.
 */
public final class MemoryCluster {
    private record Pool(List<String> hosts, Map<String, Map<String, MemoryObject>> namespaces) {}

    private final Map<String, Pool> pools = new HashMap<>();
    private final Map<String, Long> bytesRead = new HashMap<>();
    private final List<MemoryWatch> watches = new ArrayList<>();
    private final BiConsumer<Duration, Runnable> scheduler;
    private long lastVersion;

    /** A cluster where time stands still, so a broadcast waits until each listener replies, fails or is closed. */
    public MemoryCluster() {
        this((delay, task) -> {});
    }

    /** A cluster whose broadcasts time out by {@code scheduler}, which runs a task after a delay. */
    public MemoryCluster(BiConsumer<Duration, Runnable> scheduler) {
        this.scheduler = scheduler;
    }

    /** Adds a pool with a replica on each host, the first being the primary. With no host, it lies on "local". */
    public synchronized MemoryCluster addPool(String name, String... hosts) {
        Pool pool = new Pool(hosts.length == 0 ? List.of("local") : List.of(hosts), new HashMap<>());
        if (pools.putIfAbsent(name, pool) != null) {
            throw new IllegalArgumentException("Pool " + name + " exists already");
        }
        return this;
    }

    public synchronized void removePool(String name) {
        pools.remove(name);
    }

    public ObjectStore open(String namespace) {
        return new MemoryObjectStore(this, namespace);
    }

    /** Inverts every byte of one host's replica, until the object's bytes are next replaced. */
    public synchronized void corrupt(String namespace, ObjectId id, String host) {
        if (!pool(id.pool()).hosts().contains(host)) {
            throw new IllegalArgumentException(host + " holds no replica of " + id);
        }
        objects(namespace, id.pool()).put(id.name(), require(namespace, id).corruptOn(host));
    }

    /** The bytes that a host has served so far, by {@code get} and {@code read}. */
    public synchronized long bytesRead(String host) {
        return bytesRead.getOrDefault(host, 0L);
    }

    /** Loses every watch, as a long network outage does. */
    public void breakWatches() {
        watches().forEach(MemoryWatch::lose);
    }

    long mutate(String namespace, ObjectId id, Mutation[] steps) {
        List<MemoryWatch> lost = List.of();
        long version;
        synchronized (this) {
            version = ++lastVersion;
            Map<String, MemoryObject> objects = objects(namespace, id.pool());
            MemoryObject changed = MemoryObject.apply(id, objects.get(id.name()), steps, version);
            if (changed != null) {
                objects.put(id.name(), changed);
            } else if (objects.remove(id.name()) != null) {
                lost = watches().stream().filter(w -> w.isOn(namespace, id)).toList();
            }
        }
        lost.forEach(MemoryWatch::lose);
        return version;
    }

    synchronized ObjectStore.Contents read(
            String namespace, ObjectId id, long offset, int maxLength, @Nullable String host) {
        List<String> hosts = pool(id.pool()).hosts();
        String source = host != null && hosts.contains(host) ? host : hosts.getFirst();
        ObjectStore.Contents contents = require(namespace, id).read(source, offset, maxLength);
        bytesRead.merge(source, (long) contents.bytes().length, Long::sum);
        return contents;
    }

    synchronized List<String> names(String namespace, String pool) {
        return List.copyOf(objects(namespace, pool).keySet());
    }

    synchronized void requirePool(String name) {
        pool(name);
    }

    synchronized MemoryWatch watch(MemoryObjectStore owner, ObjectId id, ObjectStore.Listener listener) {
        require(owner.namespace(), id);
        MemoryWatch watch = new MemoryWatch(owner, id, listener);
        watches.add(watch);
        return watch;
    }

    synchronized List<MemoryWatch> watchesOn(String namespace, ObjectId id) {
        require(namespace, id);
        return watches().stream().filter(w -> w.isOn(namespace, id)).toList();
    }

    synchronized List<MemoryWatch> watches() {
        watches.removeIf(MemoryWatch::broken);
        return List.copyOf(watches);
    }

    void schedule(Duration delay, Runnable task) {
        scheduler.accept(delay, task);
    }

    private MemoryObject require(String namespace, ObjectId id) {
        return MemoryObject.require(id, objects(namespace, id.pool()).get(id.name()));
    }

    private Map<String, MemoryObject> objects(String namespace, String pool) {
        return pool(pool).namespaces().computeIfAbsent(namespace, _ -> new TreeMap<>());
    }

    private Pool pool(String name) {
        Pool pool = pools.get(name);
        if (pool == null) {
            throw new ObjectStoreException(Kind.NO_POOL, "Pool " + name + " does not exist");
        }
        return pool;
    }
}
