package dev.stowage.cache;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Runs every store's {@link Safeguard} in the background, as this node's role asks. One pass runs at a time. */
final class Rounds implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Rounds.class.getName());
    private static final Duration SHORTEST_PAUSE = Duration.ofSeconds(5);
    private static final Duration LONGEST_PAUSE = Duration.ofMinutes(1);

    /** A pass asks the directory about most pages, so it rests this many times as long as it worked. */
    private static final int REST_PER_WORK = 50;

    private final Host host;
    private final Map<String, Site> sites;
    private final Semaphore wakeUp = new Semaphore(0);
    private final AtomicLong joins = new AtomicLong();
    private final Object role = new Object();
    private volatile @Nullable Handover lastHandover;
    private volatile boolean closed;

    Rounds(Host host, Map<String, Site> sites) {
        this.host = host;
        this.sites = sites;
    }

    void start() {
        Thread.ofPlatform().daemon().name("cache-safeguard").start(this::run);
    }

    void setRole(NodeRole next) {
        synchronized (role) {
            if (host.role() != next) {
                host.role(next);
                lastHandover = null;
                wakeUp.release();
            }
        }
    }

    /** A pass that left a site out says nothing about what is left. */
    void joined() {
        synchronized (role) {
            joins.incrementAndGet();
            lastHandover = null;
        }
    }

    Optional<Handover> lastHandover() {
        return Optional.ofNullable(lastHandover);
    }

    private void run() {
        long pause = SHORTEST_PAUSE.toNanos();
        try {
            while (true) {
                var _ = wakeUp.tryAcquire(pause, TimeUnit.NANOSECONDS);
                if (closed) {
                    return;
                }
                long start = System.nanoTime();
                pass();
                pause = Math.clamp(
                        REST_PER_WORK * (System.nanoTime() - start), SHORTEST_PAUSE.toNanos(), LONGEST_PAUSE.toNanos());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void pass() {
        try {
            if (host.role() == NodeRole.LEAVING) {
                var _ = handOver();
            } else {
                var _ = repair();
            }
        } catch (RuntimeException e) {
            LOG.log(Level.WARNING, "Cannot look after the endangered pages", e);
        }
    }

    synchronized long repair() {
        return host.role() == NodeRole.ORDINARY
                ? sites.values().stream()
                        .mapToLong(site -> site.safeguard().repair())
                        .sum()
                : 0;
    }

    synchronized Handover handOver() {
        host.disk().settle();
        long joinedBefore = joins.get();
        boolean known =
                sites.values().stream().allMatch(site -> site.safeguard().knowsSite());
        Handover all = sites.values().stream()
                .map(site -> site.safeguard().handOver())
                .reduce(Handover.NOTHING, Handover::plus);
        if (all.copiedPages() > 0) {
            LOG.log(
                    Level.INFO,
                    "Handed {0} pages over to peers; {1} found no room",
                    all.copiedPages(),
                    all.leftPages());
        }
        synchronized (role) {
            lastHandover = host.role() == NodeRole.LEAVING && known && joins.get() == joinedBefore ? all : null;
        }
        return all;
    }

    /** Does not wait for a pass, which ends soon once the node has left its sites. */
    @Override
    public void close() {
        closed = true;
        wakeUp.release();
    }
}
