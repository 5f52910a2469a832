package dev.stowage.operator;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.extended.leaderelection.LeaderCallbacks;
import io.fabric8.kubernetes.client.extended.leaderelection.LeaderElectionConfigBuilder;
import io.fabric8.kubernetes.client.extended.leaderelection.resourcelock.LeaderElectionRecord;
import io.fabric8.kubernetes.client.extended.leaderelection.resourcelock.LeaseLock;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

/** Competes for the Lease that lets one operator work at a time. Closing hands it over within seconds. */
final class Leadership implements AutoCloseable {
    static final String LEASE = "stowage-operator";

    private static final Duration RENEW_DEADLINE = Duration.ofSeconds(9);
    private static final Duration RETRY_PERIOD = Duration.ofMillis(500);

    /** A Lease outlasts its holder's deadline by this much, which must cover the difference between two nodes' clocks. */
    private static final Duration MARGIN = Duration.ofSeconds(2);

    private final AtomicBoolean over = new AtomicBoolean();
    private final AtomicReference<String> leader = new AtomicReference<>("");
    private final String identity;
    private final CompletableFuture<?> election;

    /**
     * Starts to compete.
     *
     * @param onElected must not block
     * @param onDeposed must stop all work at once, since another operator starts within seconds
     */
    Leadership(KubernetesClient client, String namespace, String identity, Runnable onElected, Runnable onDeposed) {
        this(client, namespace, identity, RENEW_DEADLINE, onElected, onDeposed);
    }

    Leadership(
            KubernetesClient client,
            String namespace,
            String identity,
            Duration renewDeadline,
            Runnable onElected,
            Runnable onDeposed) {
        this.identity = identity;
        Runnable onStop = () -> {
            if (over.compareAndSet(false, true)) {
                onDeposed.run();
            }
        };
        this.election = client.leaderElector()
                .withConfig(new LeaderElectionConfigBuilder()
                        .withName(LEASE)
                        .withLock(new WatchedLock(namespace, identity, renewDeadline, onStop))
                        .withLeaseDuration(renewDeadline.plus(MARGIN))
                        .withRenewDeadline(renewDeadline)
                        .withRetryPeriod(RETRY_PERIOD)
                        .withReleaseOnCancel(true)
                        .withLeaderCallbacks(new LeaderCallbacks(
                                onElected, onStop, holder -> leader.set(Objects.requireNonNullElse(holder, ""))))
                        .build())
                .build()
                .start();
    }

    /** Whether another operator is known to hold the Lease. */
    boolean standingBy() {
        String holder = String.valueOf(leader.get());
        return !holder.isEmpty() && !holder.equals(identity);
    }

    @Override
    public void close() {
        over.set(true);
        election.cancel(true);
    }

    /** The elector notices a missed deadline only between calls, and one call to a silent API server can take minutes. */
    private static final class WatchedLock extends LeaseLock {
        private final AtomicLong renewals = new AtomicLong();
        private final Duration renewDeadline;
        private final Runnable onExpiry;

        WatchedLock(String namespace, String identity, Duration renewDeadline, Runnable onExpiry) {
            super(namespace, LEASE, identity);
            this.renewDeadline = renewDeadline;
            this.onExpiry = onExpiry;
        }

        @Override
        public synchronized void create(KubernetesClient client, LeaderElectionRecord record) {
            renew(() -> super.create(client, record));
        }

        @Override
        public synchronized void update(KubernetesClient client, LeaderElectionRecord record) {
            renew(() -> super.update(client, record));
        }

        private void renew(Runnable write) {
            long deadline = System.nanoTime() + renewDeadline.toNanos();
            write.run();
            long renewal = renewals.incrementAndGet();
            CompletableFuture.delayedExecutor(deadline - System.nanoTime(), TimeUnit.NANOSECONDS, Runnable::run)
                    .execute(() -> {
                        if (renewals.get() == renewal) {
                            onExpiry.run();
                        }
                    });
        }
    }
}
