package dev.stowage.operator;

import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupStatus;
import dev.stowage.crds.CacheWarmupStatus.Phase;
import dev.stowage.crds.CacheWarmupStatus.Site;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.volume.catalog.VolumeHandle;
import io.fabric8.kubernetes.api.model.CSIPersistentVolumeSource;
import io.fabric8.kubernetes.api.model.PersistentVolume;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * Finds a CacheWarmup's volume and sites, which sets the agents to work, and sums up their progress. For one thread.
 */
final class WarmupReconciler {
    private static final Duration RECHECK_FOUND = Duration.ofSeconds(30);
    private static final Duration RECHECK_MISSING = Duration.ofSeconds(3);

    private final KubernetesClient client;
    private final Map<String, Lookup> lookups = new HashMap<>();

    private sealed interface Target {}

    private record Found(String handle, List<String> sites) implements Target {}

    private record Missing(Phase phase, Reason reason, String message) implements Target {}

    private record Lookup(long generation, long atNanos, Target target) {
        boolean holdsFor(long wanted) {
            Duration lifetime = target instanceof Found ? RECHECK_FOUND : RECHECK_MISSING;
            return generation == wanted && System.nanoTime() - atNanos < lifetime.toNanos();
        }
    }

    WarmupReconciler(KubernetesClient client) {
        this.client = client;
    }

    void forgetAllBut(List<CacheWarmup> warmups) {
        lookups.keySet()
                .retainAll(warmups.stream()
                        .map(warmup -> warmup.getMetadata().getUid())
                        .collect(Collectors.toSet()));
    }

    /** Fails with a conflict if an agent has written meanwhile. */
    void reconcile(CacheWarmup warmup, List<StorageSLA> slas) {
        long generation = warmup.getMetadata().getGeneration();
        Lookup lookup = lookups.get(warmup.getMetadata().getUid());
        if (lookup == null || !lookup.holdsFor(generation)) {
            lookup = new Lookup(generation, System.nanoTime(), find(warmup, slas));
            lookups.put(warmup.getMetadata().getUid(), lookup);
        }
        CacheWarmupStatus before = Objects.requireNonNullElse(
                warmup.getStatus(), new CacheWarmupStatus(null, List.of(), null, null, null, List.of()));
        Conditions conditions = new Conditions(before.conditions(), generation);
        CacheWarmupStatus after = switch (lookup.target()) {
            case Found found -> progress(before, generation, found, conditions);
            case Missing missing -> {
                conditions.set(CacheWarmupStatus.READY, false, missing.reason(), missing.message());
                yield new CacheWarmupStatus(generation, conditions.list(), missing.phase(), null, null, List.of());
            }
        };
        if (!after.equals(before)) {
            CacheWarmup next = client.getKubernetesSerialization().clone(warmup);
            next.setStatus(after);
            client.resource(next).updateStatus();
            new Events(client).ofChanges(warmup, before.conditions(), after.conditions());
        }
    }

    private Target find(CacheWarmup warmup, List<StorageSLA> slas) {
        String namespace = warmup.getMetadata().getNamespace();
        String name = warmup.getSpec().claim();
        PersistentVolumeClaim claim = client.persistentVolumeClaims()
                .inNamespace(namespace)
                .withName(name)
                .get();
        // Anyone can name a volume in a claim. Only the binding shows that it is the claim's.
        PersistentVolume volume = claim != null
                        && claim.getStatus() != null
                        && "Bound".equals(claim.getStatus().getPhase())
                ? client.persistentVolumes()
                        .withName(claim.getSpec().getVolumeName())
                        .get()
                : null;
        if (volume == null) {
            return new Missing(
                    Phase.PENDING,
                    Reason.CLAIM_NOT_BOUND,
                    "The PersistentVolumeClaim %s/%s %s. The warm-up begins once it is bound."
                            .formatted(namespace, name, claim == null ? "does not exist" : "is not bound"));
        }
        CSIPersistentVolumeSource csi = volume.getSpec().getCsi();
        List<String> granted = csi == null || !Names.CSI_DRIVER.equals(csi.getDriver())
                ? List.of()
                : sitesOf(csi.getVolumeHandle(), slas);
        if (csi == null || granted.isEmpty()) {
            return new Missing(
                    Phase.FAILED,
                    Reason.INVALID_SPEC,
                    "spec.claim: %s is no volume of an admitted StorageSLA. Name a claim from an SLA's StorageClass."
                            .formatted(name));
        }
        List<String> wanted = warmup.getSpec().sites();
        for (String site : wanted) {
            if (!granted.contains(site)) {
                return new Missing(
                        Phase.FAILED,
                        Reason.INVALID_SPEC,
                        "spec.sites: the claim's StorageSLA has no site %s. Choose among %s."
                                .formatted(site, String.join(", ", granted)));
            }
        }
        return new Found(csi.getVolumeHandle(), wanted.isEmpty() ? granted : wanted);
    }

    private static List<String> sitesOf(String handle, List<StorageSLA> slas) {
        String store;
        try {
            store = VolumeHandle.parse(handle).store();
        } catch (IllegalArgumentException e) {
            return List.of();
        }
        return slas.stream()
                .map(Sla::statusOf)
                .filter(status -> store.equals(status.storeId()))
                .limit(1)
                .flatMap(status -> status.sites().stream())
                .map(StorageSLAStatus.SiteRates::name)
                .toList();
    }

    private static CacheWarmupStatus progress(
            CacheWarmupStatus before, long generation, Found found, Conditions conditions) {
        boolean sameWork = Objects.equals(before.observedGeneration(), generation)
                && found.handle().equals(before.volumeHandle());
        List<Site> sites = found.sites().stream()
                .map(name -> before.sites().stream()
                        .filter(site -> sameWork && site.name().equals(name))
                        .findFirst()
                        .orElse(Site.pending(name)))
                .toList();
        Phase phase = phaseOf(sites);
        switch (phase) {
            case COMPLETE ->
                conditions.set(CacheWarmupStatus.READY, true, Reason.LOADED, "Every site holds the pages.");
            case FAILED ->
                conditions.set(
                        CacheWarmupStatus.READY,
                        false,
                        Reason.NOT_LOADED,
                        sites.stream()
                                .filter(site -> site.phase() == Phase.FAILED)
                                .map(site -> "In " + site.name() + ": " + site.message())
                                .collect(Collectors.joining(" ")));
            case PENDING, RUNNING ->
                conditions.set(
                        CacheWarmupStatus.READY,
                        false,
                        Reason.LOADING,
                        "Waiting for the agents of "
                                + sites.stream()
                                        .filter(site -> site.phase() == Phase.PENDING || site.phase() == Phase.RUNNING)
                                        .map(Site::name)
                                        .collect(Collectors.joining(", "))
                                + ". A site with no node stays Pending: leave it out of spec.sites.");
        }
        double done = sites.stream().mapToDouble(Site::done).average().orElse(0);
        return new CacheWarmupStatus(
                generation, conditions.list(), phase, (int) (100 * done) + "%", found.handle(), sites);
    }

    private static Phase phaseOf(List<Site> sites) {
        List<Phase> phases = sites.stream().map(Site::phase).distinct().toList();
        if (phases.size() == 1) {
            return phases.getFirst();
        }
        return phases.contains(Phase.FAILED) && !phases.contains(Phase.RUNNING) ? Phase.FAILED : Phase.RUNNING;
    }
}
