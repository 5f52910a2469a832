package dev.stowage.node.agent;

import dev.stowage.cache.NodeRole;
import dev.stowage.cache.PeerTls;
import dev.stowage.cache.TieredCache;
import dev.stowage.csi.StoreAccess;
import dev.stowage.csi.Stores;
import dev.stowage.volume.Host;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.platform.LocalFiles;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** All that ties the cache to the cluster: its sites, the warm-ups, and the report to the operator. */
final class CacheDuties {
    private static final System.Logger LOG = System.getLogger(CacheDuties.class.getName());

    /** The rest of the pod's grace period is for its volumes. */
    private static final Duration LAST_HANDOVER = Duration.ofSeconds(5);

    private static final Duration PIN_GRACE = Duration.ofSeconds(10);

    private final AgentSettings settings;
    private final TieredCache cache;
    private final Cluster cluster;
    private final Stores stores;
    private volatile @Nullable SiteWatcher watcher;

    CacheDuties(AgentSettings settings, TieredCache cache, Cluster cluster, Stores stores) {
        this.settings = settings;
        this.cache = cache;
        this.cluster = cluster;
        this.stores = stores;
    }

    /** @param scratch holds the metadata of the volumes that are being warmed, and is emptied first */
    void start(PeerTls tls, Metrics metrics, Path scratch) {
        SiteWatcher sites = new SiteWatcher(cluster.client(), settings, cache, tls, metrics);
        sites.start();
        watcher = sites;
        LocalFiles.list(scratch).forEach(LocalFiles::deleteTree);
        Warmups warmups = new Warmups(
                cluster.client(), cache, PIN_GRACE, (job, run) -> warm(job, run, scratch.resolve(Ids.random())));
        warmups.start();
        everySecond("warm-ups", sites, place -> warmups.tick(place.sites()));
        CacheReporter reporter = new CacheReporter(cluster.client(), settings.namespace(), settings.cache(), cache);
        everySecond("cache-report", sites, place -> reporter.tick(place.node(), place.sites(), Instant.now()));
    }

    /** Whether the agent has read all that it needs to find its peers. */
    boolean hasSynced() {
        SiteWatcher sites = watcher;
        return sites != null && sites.hasSynced();
    }

    private void warm(WarmupJob job, WarmupRun run, Path folder) {
        StoreAccess access = cluster.access(job.handle().store());
        try (Stores.Lease lease = stores.lease(access)) {
            run.run(
                    access.volumes(lease.objects()),
                    Host.of(settings.nodeName(), folder, cache).with(cache.pacer()));
        } finally {
            LocalFiles.deleteTree(folder);
        }
    }

    private static void everySecond(String name, SiteWatcher sites, Consumer<SiteWatcher.Place> duty) {
        Runnable attempt = () -> {
            try {
                sites.place().ifPresent(duty);
            } catch (RuntimeException e) {
                LOG.log(Level.WARNING, "The {0} will be tried again: {1}", name, e.toString());
            }
        };
        var _ = Executors.newSingleThreadScheduledExecutor(
                        Thread.ofPlatform().daemon().name(name).factory())
                .scheduleWithFixedDelay(attempt, 1, 1, TimeUnit.SECONDS);
    }

    /** If the node is being drained, hands over what has come since the last pass. */
    void beforeExit() {
        if (cache.role() == NodeRole.LEAVING) {
            try {
                var _ = Thread.ofPlatform()
                        .daemon()
                        .name("last-handover")
                        .start(cache::handOver)
                        .join(LAST_HANDOVER);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
