package dev.stowage.node.agent;

import dev.stowage.cache.Pin;
import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupStatus;
import dev.stowage.crds.CacheWarmupStatus.Phase;
import dev.stowage.volume.catalog.VolumeHandle;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * What a CacheWarmup asks of this node's site.
 *
 * @param id changes with the resource's spec and with the claim's volume
 * @param phase as the status has it
 */
record WarmupJob(
        String namespace,
        String name,
        VolumeHandle handle,
        String site,
        List<String> paths,
        String id,
        boolean pins,
        int round,
        Phase phase) {
    /**
     * Empty until the operator has found the volume, and if this node is in none of the sites.
     *
     * @param sites this node's, by store
     */
    static Optional<WarmupJob> of(CacheWarmup warmup, Map<String, String> sites) {
        CacheWarmupStatus status = warmup.getStatus();
        long generation = warmup.getMetadata().getGeneration();
        if (status == null
                || status.volumeHandle() == null
                || !Objects.equals(status.observedGeneration(), generation)) {
            return Optional.empty();
        }
        VolumeHandle handle;
        try {
            handle = VolumeHandle.parse(status.volumeHandle());
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
        return status.sites().stream()
                .filter(site -> site.name().equals(sites.get(handle.store())))
                .findFirst()
                .map(site -> new WarmupJob(
                        warmup.getMetadata().getNamespace(),
                        warmup.getMetadata().getName(),
                        handle,
                        site.name(),
                        warmup.getSpec().pathsOrDefault(),
                        warmup.getMetadata().getUid() + "-" + generation + "-" + handle.volume(),
                        warmup.getSpec().pinOrDefault(),
                        Math.max(0, site.round()),
                        site.phase()));
    }

    boolean isOpen() {
        return phase == Phase.PENDING || phase == Phase.RUNNING;
    }

    /** Each round has its own label, so that the pages of files that have changed since the last one come free. */
    Pin pin() {
        return new Pin(id + "-" + round, pins);
    }

    List<String> labelsToKeep() {
        if (pins && round > 0 && phase != Phase.COMPLETE) {
            return List.of(pin().label(), id + "-" + (round - 1));
        }
        return pins || isOpen() ? List.of(pin().label()) : List.of();
    }

    CacheWarmupStatus.Site nextRound() {
        return new CacheWarmupStatus.Site(site, Phase.PENDING, round + 1, null, 0, 0, 0, null);
    }
}
