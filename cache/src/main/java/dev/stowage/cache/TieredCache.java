package dev.stowage.cache;

import dev.stowage.cache.sizing.MissRatioCurve;
import dev.stowage.cache.sizing.ReadSample;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.ToLongFunction;

/** One node's cache: its memory and disk, and its part in the sites of the stores that it has joined. */
public final class TieredCache implements PageCache, AutoCloseable {
    private static final System.Logger LOG = System.getLogger(TieredCache.class.getName());
    private static final long UPKEEP_SECONDS = 10;
    private static final ThreadFactory THREADS =
            Thread.ofPlatform().daemon().name("cache-", 0).factory();

    private final Map<String, Site> sites = new ConcurrentHashMap<>();
    private final ScheduledExecutorService upkeep = Executors.newSingleThreadScheduledExecutor(THREADS);
    private final SitePacer pacer = new SitePacer(sites);
    private final DiskTier disk;
    private final Host host;
    private final PageLoader loader;
    private final PeerServer server;
    private final Rounds rounds;

    private TieredCache(CacheSettings settings, Peer self, PeerTransport transport) throws IOException {
        DiskHealth health = new DiskHealth(settings.folder(), System::nanoTime);
        Sites surroundings = new Sites(sites);
        disk = new DiskTier(
                settings,
                new PageFiles(settings.folder()),
                health,
                Executors.newSingleThreadExecutor(THREADS),
                surroundings);
        MemoryTier memory = settings.memoryBytes() == 0
                ? null
                : new MemoryTier(
                        settings.memoryBytes(),
                        settings.eviction().create(),
                        settings.diskBytes() == 0
                                ? surroundings::changed
                                : key -> surroundings.changedQuietly(Listing.alias(key)));
        host = new Host(self.name(), transport, settings, memory, disk);
        loader = new PageLoader(host, health, sites);
        server = new PeerServer(host, self.address(), sites, loader);
        rounds = new Rounds(host, sites);
    }

    /** Leads from a page to its site. */
    private record Sites(Map<String, Site> byStore) implements DiskTier.Surroundings {
        @Override
        public void changed(PageKey key) {
            Site site = byStore.get(key.store());
            if (site != null) {
                site.changed(key);
            }
        }

        @Override
        public void changedQuietly(PageKey key) {
            Site site = byStore.get(key.store());
            if (site != null) {
                site.changedQuietly(key);
            }
        }

        @Override
        public boolean release(PageKey key) {
            Site site = byStore.get(key.store());
            return site != null && site.pool().release(key);
        }

        @Override
        public void spill(PageKey key, int length) {
            Site site = byStore.get(key.store());
            if (site != null) {
                site.pool().spill(key, length);
            }
        }
    }

    /**
     * Returns at once, and finds the pages of an earlier run in the background.
     *
     * @param self this node's name, and where to listen for peers
     */
    public static TieredCache start(CacheSettings settings, Peer self, PeerTransport transport) throws IOException {
        TieredCache cache = new TieredCache(settings, self, transport);
        cache.disk.start();
        cache.server.start();
        cache.rounds.start();
        var _ = cache.upkeep.scheduleWithFixedDelay(cache::keepUp, UPKEEP_SECONDS, UPKEEP_SECONDS, TimeUnit.SECONDS);
        return cache;
    }

    /** This node, with the address that it listens on. */
    public Peer self() {
        return new Peer(host.name(), server.address());
    }

    /**
     * Shares a store's pages with the other nodes of its site, whether or not any volume is mounted here. Call it again
     * whenever the key or the peers change.
     *
     * @param key a secret that only the store's agents hold
     * @param peers may include this node
     */
    public synchronized void join(String store, byte[] key, Collection<Peer> peers) {
        if (key.length == 0) {
            throw new IllegalArgumentException("The key of store " + store + " is empty");
        }
        Site site = sites.get(store);
        if (site == null || !MessageDigest.isEqual(site.key(), key)) {
            leave(store);
            site = new Site(store, key, host);
            sites.put(store, site);
            rounds.joined();
        }
        site.setPeers(peers);
    }

    /** Stops sharing a store's pages. They still serve this node. */
    public synchronized void leave(String store) {
        Site site = sites.remove(store);
        if (site != null) {
            site.close();
        }
    }

    /** The stores that this node has joined. */
    public Set<String> stores() {
        return Set.copyOf(sites.keySet());
    }

    /**
     * Gives these stores partitions of their own on the disk, and all others the shared one. Does not block, and
     * outlives a restart.
     *
     * @param partitionBytes by store. They are served in the map's order, each whole or not at all, while {@link
     *     CacheSettings#reservableBytes} lasts.
     */
    public void reserve(Map<String, Long> partitionBytes) {
        disk.reserve(partitionBytes);
    }

    /** A node that is {@link NodeRole#LEAVING} begins at once to hand over its pages, and goes on while it is. */
    public void setRole(NodeRole role) {
        rounds.setRole(role);
    }

    public NodeRole role() {
        return host.role();
    }

    /** The last whole pass since this node began to leave; empty before that, and if it is not leaving. */
    public Optional<Handover> lastHandover() {
        return rounds.lastHandover();
    }

    /** Makes this node {@link NodeRole#LEAVING}, and one pass now. Blocks. */
    public Handover handOver() {
        rounds.setRole(NodeRole.LEAVING);
        return rounds.handOver();
    }

    /** Copies endangered pages to stable nodes now, as happens every few seconds anyway. Blocks, and gives how many. */
    public long repair() {
        return rounds.repair();
    }

    /**
     * Has some node of the site hold a page under a pin, and fetches it if none has it. That counts as no read. Blocks.
     *
     * @return false if no node may pin any more, or this node has not joined the store
     * @throws java.util.concurrent.CompletionException with the origin's failure
     */
    public boolean warm(PageKey key, PageOrigin origin, Pin pin) {
        Site site = sites.get(key.store());
        return site != null
                && site.pool()
                        .warm(key, pin, () -> loader.getForWarmUp(key, origin).join());
    }

    /**
     * Releases this node's pins of all other labels. Does not block.
     *
     * @param grace spares a pin that got a page this recently, whose label the caller may not have heard of yet
     */
    public void retainPins(Set<String> labels, Duration grace) {
        disk.retainPins(Set.copyOf(labels), grace);
    }

    /** Waits until the disk has done all that was asked of it so far, and peers have taken what that spilled. */
    public void settle() {
        disk.settle();
    }

    /** The verified bytes that a tier has served to this node's readers since the start. */
    public long bytesRead(String store, Tier tier) {
        return host.activity(store).served(tier).bytes();
    }

    public CacheStats stats(String store) {
        Activity activity = host.activity(store);
        DiskIndex.Usage usage = disk.usage(store);
        return new CacheStats(
                activity.served(),
                activity.warmedBytes.sum(),
                usage.ownPartition(),
                host.settings().diskBytes() > 0
                        ? disk.room(store).sizeBytes()
                        : host.settings().memoryBytes(),
                usage.usedBytes(),
                usage.pinnedBytes(),
                activity.spilledPages.sum(),
                activity.repairedPages.sum(),
                activity.handedOverPages.sum());
    }

    /** Paces this node together with the peers of the stores that it has joined. */
    public SitePacer pacer() {
        return pacer;
    }

    /** How many other nodes of the store's site are answering. */
    public int peersUp(String store) {
        return Math.max(0, members(store).size() - 1);
    }

    /** The nodes of the store's site that are answering, this one included, by name. Empty unless it has joined. */
    public List<String> members(String store) {
        Site site = sites.get(store);
        return site == null ? List.of() : site.view().members();
    }

    /** Whether each of {@link #members} has sent its whole list for this node's share of the directory. */
    public boolean directoryWhole(String store) {
        Site site = sites.get(store);
        return site != null && site.directory().isWhole(site.view());
    }

    /** How many members hold a page, by the directory. Blocks. */
    public int copies(PageKey key) {
        Site site = sites.get(key.store());
        return site == null ? 0 : site.pool().holders(List.of(key)).of(key).size();
    }

    /** Whether a job falls to this node. Nodes that agree on the members choose the same one. */
    public boolean leads(String store, String job) {
        Site site = sites.get(store);
        return site != null && site.view().leader(job).equals(host.name());
    }

    /** The size of the store's partitions on the disks of all members that are not leaving. */
    public long poolBytes(String store) {
        return sumOverSite(
                store,
                standing -> standing.role() == NodeRole.LEAVING
                        ? 0
                        : standing.room().sizeBytes());
    }

    /** How many reads all members have served to their readers. */
    public long siteReads(String store) {
        return sumOverSite(store, standing -> Math.max(0, standing.reads()));
    }

    private long sumOverSite(String store, ToLongFunction<Standing> value) {
        Site site = sites.get(store);
        return site == null
                ? 0
                : site.view().members().stream()
                        .mapToLong(name -> value.applyAsLong(site.member(name).standing()))
                        .sum();
    }

    /** The curve of the site's pool, from the samples of all members. Blocks. Empty while there are too few reads. */
    public Optional<MissRatioCurve> missRatioCurve(String store) {
        Site site = sites.get(store);
        if (site == null) {
            return host.activity(store).sampler.snapshot().curve(host.settings().eviction());
        }
        List<ReadSample> samples = new ArrayList<>();
        for (String name : site.view().members()) {
            try {
                samples.add(site.member(name).sample());
            } catch (IOException e) {
                LOG.log(Level.DEBUG, "Leaving the reads of {0} out of the curve: {1}", name, e);
            }
            // Merged as they come, so that a large site takes no more memory than a small one.
            samples = new ArrayList<>(List.of(ReadSample.merge(samples)));
        }
        return ReadSample.merge(samples).curve(host.settings().eviction());
    }

    public long diskBytesUsed() {
        return disk.usedBytes();
    }

    public DiskState diskState() {
        return disk.state();
    }

    @Override
    public CompletableFuture<byte[]> get(PageKey key, PageOrigin origin) {
        return loader.get(key, origin);
    }

    @Override
    public boolean readLocal(PageKey key, BooleanSupplier verify, Part... parts) {
        return loader.readLocal(key, verify, parts);
    }

    @Override
    public boolean keepsPages() {
        return host.settings().diskBytes() > 0 || host.settings().memoryBytes() > 0;
    }

    @Override
    public void countReadPast(PageKey key, int pageBytes, int readBytes) {
        loader.served(key, Tier.CEPH, pageBytes, readBytes);
    }

    @Override
    public void offer(PageKey key, byte[] page) {
        host.tiers().forEach(tier -> tier.put(key, page));
    }

    @Override
    public void forget(PageKey key) {
        host.tiers().stream().filter(tier -> tier.holds(key)).forEach(tier -> tier.dropSoon(key));
    }

    private void keepUp() {
        disk.keepUp();
        sites.values().forEach(Site::prune);
    }

    /** Leaves every site, and finishes the pending disk writes. */
    @Override
    public void close() {
        upkeep.close();
        rounds.close();
        server.close();
        List.copyOf(sites.keySet()).forEach(this::leave);
        loader.close();
        disk.close();
    }
}
