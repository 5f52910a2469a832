package dev.stowage.operator;

import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.codec.CorruptDataException;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Has the replicas serve reads again after an OSD has stopped or started. Peering makes them forget how far the others
 * have committed, so they hand reads to the primary, over links that are not reserved, until new writes arrive.
 */
final class Settler {
    private static final System.Logger LOG = System.getLogger(Settler.class.getName());

    /** The pools that were nudged after one peering. */
    private record Round(long peering, Map<String, CompletableFuture<?>> byPool) {}

    private final Map<String, Round> rounds = new ConcurrentHashMap<>();

    /** Does not wait for the pools. One that fails is tried again by the next call. */
    void settleIfPeered(String network, Backend backend) {
        long peering = backend.admin().lastPeering();
        Round last = rounds.get(network);
        Map<String, CompletableFuture<?>> nudged = new HashMap<>();
        if (last != null && last.peering() == peering) {
            nudged.putAll(last.byPool());
            if (!nudged.values().removeIf(CompletableFuture::isCompletedExceptionally)) {
                return;
            }
        }
        for (StoreIndex.Entry entry : backend.index().list()) {
            try {
                backend.catalog(entry.store()).read().ifPresent(store -> nudge(store, backend, nudged));
            } catch (CorruptDataException e) {
                LOG.log(System.Logger.Level.WARNING, "The pools of store " + entry.store() + " were not settled", e);
            }
        }
        rounds.put(network, new Round(peering, nudged));
    }

    /** In the namespace of a store with volumes, whose deletion removes what a crash leaves. */
    private static void nudge(StoreRecord store, Backend backend, Map<String, CompletableFuture<?>> nudged) {
        if (!store.volumes().isEmpty()) {
            store.layouts().stream()
                    .flatMap(layout -> layout.groups().stream())
                    .filter(group -> group.hosts().size() > 1)
                    .forEach(group ->
                            nudged.computeIfAbsent(group.pool(), backend.admin().objects(store.id())::settle));
        }
    }

    void forget(String network) {
        rounds.remove(network);
    }
}
