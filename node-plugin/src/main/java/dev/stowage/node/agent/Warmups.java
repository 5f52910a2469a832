package dev.stowage.node.agent;

import dev.stowage.cache.TieredCache;
import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupStatus;
import dev.stowage.crds.CacheWarmupStatus.Phase;
import dev.stowage.volume.VolumeException;
import dev.stowage.volume.codec.CorruptDataException;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * This node's part in the CacheWarmups. It keeps the pins that they still want, and runs those that fall to it: one
 * node of each site does a warm-up for all, and writes the site's entry in its status. For one thread.
 */
final class Warmups {
    private static final System.Logger LOG = System.getLogger(Warmups.class.getName());
    private static final int RUNS_AT_ONCE = 3;

    /** Between two runs of one job. It also covers the time until the informer shows how the first ended. */
    private static final Duration RETRY = Duration.ofSeconds(10);

    /** A node that is only restarting comes back with its pins, so nothing is fetched again for this long. */
    private static final Duration MEMBERS_SETTLE = Duration.ofMinutes(1);

    private final KubernetesClient client;
    private final TieredCache cache;
    private final Duration pinGrace;
    private final BiConsumer<WarmupJob, WarmupRun> work;
    private final SharedIndexInformer<CacheWarmup> informer;

    /** By the job's id. */
    private final Map<String, Led> led = new HashMap<>();

    /** A job that falls to this node. */
    private static final class Led {
        final String store;

        @Nullable
        WarmupRun run;

        /** How the run ended, until that is in the status. */
        volatile CacheWarmupStatus.@Nullable Site outcome;

        CacheWarmupStatus.@Nullable Site written;
        List<String> membersOfLastRun = List.of();
        long membersUnchangedAtNanos = System.nanoTime();
        long notBeforeNanos = System.nanoTime();

        Led(String store) {
            this.store = store;
        }
    }

    /**
     * @param pinGrace covers the time by which one agent may hear of a CacheWarmup later than another
     * @param work opens the job's store, and calls {@link WarmupRun#run}
     */
    Warmups(KubernetesClient client, TieredCache cache, Duration pinGrace, BiConsumer<WarmupJob, WarmupRun> work) {
        this.client = client;
        this.cache = cache;
        this.pinGrace = pinGrace;
        this.work = work;
        informer = client.resources(CacheWarmup.class).inAnyNamespace().runnableInformer(0);
    }

    void start() {
        informer.exceptionHandler((_, _) -> true);
        informer.start();
    }

    /** @param sites this node's, by store; all of them, since the pins of any other are released */
    void tick(Map<String, String> sites) {
        if (!informer.hasSynced()) {
            return;
        }
        List<WarmupJob> jobs = informer.getStore().list().stream()
                .flatMap(warmup -> WarmupJob.of(warmup, sites).stream())
                .toList();
        cache.retainPins(
                jobs.stream().flatMap(job -> job.labelsToKeep().stream()).collect(Collectors.toSet()), pinGrace);
        List<WarmupJob> ours = jobs.stream()
                .filter(job -> cache.leads(job.handle().store(), job.id()))
                .toList();
        Set<String> wanted = ours.stream().map(WarmupJob::id).collect(Collectors.toSet());
        led.entrySet().removeIf(entry -> {
            WarmupRun run = entry.getValue().run;
            if (run != null && !wanted.contains(entry.getKey())) {
                run.cancel();
            }
            return !wanted.contains(entry.getKey());
        });
        for (WarmupJob job : ours) {
            Led state = led.computeIfAbsent(job.id(), _ -> new Led(job.handle().store()));
            if (state.run == null && System.nanoTime() - state.notBeforeNanos >= 0) {
                if (job.isOpen() && mayBegin(state.store)) {
                    begin(job, state);
                } else if (!job.isOpen() && needsAnotherRound(job, state)) {
                    var _ = write(job, job.nextRound(), sites);
                }
            }
            report(job, state, sites);
        }
    }

    /** One run for each store, so that a tenant with a slow one holds up no other. */
    private boolean mayBegin(String store) {
        List<String> busy = led.values().stream()
                .filter(other -> other.run != null)
                .map(other -> other.store)
                .toList();
        return busy.size() < RUNS_AT_ONCE && !busy.contains(store) && cache.directoryWhole(store);
    }

    /** A job that pins, or that failed, runs again when the site has other members than it had then. */
    private boolean needsAnotherRound(WarmupJob job, Led state) {
        long now = System.nanoTime();
        if (cache.members(state.store).equals(state.membersOfLastRun)) {
            state.membersUnchangedAtNanos = now;
        }
        return (job.pins() || job.phase() == Phase.FAILED)
                && now - state.membersUnchangedAtNanos > MEMBERS_SETTLE.toNanos();
    }

    private void begin(WarmupJob job, Led state) {
        WarmupRun run = new WarmupRun(job, cache);
        state.run = run;
        state.outcome = null;
        state.written = null;
        state.membersOfLastRun = cache.members(job.handle().store());
        Thread.ofPlatform().daemon().name("warm-up").start(() -> state.outcome = attempt(job, run));
    }

    private CacheWarmupStatus.Site attempt(WarmupJob job, WarmupRun run) {
        try {
            work.accept(job, run);
            return run.progress(Phase.COMPLETE, null);
        } catch (RuntimeException e) {
            Throwable cause = e instanceof CompletionException && e.getCause() != null ? e.getCause() : e;
            if (cause instanceof WarmupRun.Refusal
                    || cause instanceof VolumeException
                    || cause instanceof CorruptDataException) {
                return run.progress(Phase.FAILED, cause.getMessage());
            }
            LOG.log(Level.WARNING, "The CacheWarmup " + job.namespace() + "/" + job.name() + " is held up", cause);
            return run.progress(Phase.RUNNING, "Trying again after: " + cause.getMessage());
        }
    }

    private void report(WarmupJob job, Led state, Map<String, String> sites) {
        WarmupRun run = state.run;
        if (run == null) {
            return;
        }
        CacheWarmupStatus.Site outcome = state.outcome;
        CacheWarmupStatus.Site progress = outcome != null ? outcome : run.progress(Phase.RUNNING, null);
        if (!progress.equals(state.written) && write(job, progress, sites)) {
            state.written = progress;
        }
        if (outcome != null && outcome.equals(state.written)) {
            state.run = null;
            state.notBeforeNanos = System.nanoTime() + RETRY.toNanos();
            state.membersUnchangedAtNanos = System.nanoTime();
        }
    }

    /** Gives false after a conflict with another site or the operator, or any other failure. */
    private boolean write(WarmupJob job, CacheWarmupStatus.Site progress, Map<String, String> sites) {
        try {
            CacheWarmup fresh = client.resources(CacheWarmup.class)
                    .inNamespace(job.namespace())
                    .withName(job.name())
                    .get();
            if (fresh == null || !WarmupJob.of(fresh, sites).map(WarmupJob::pin).equals(Optional.of(job.pin()))) {
                return false;
            }
            fresh.setStatus(fresh.getStatus().with(progress));
            client.resource(fresh).updateStatus();
            return true;
        } catch (KubernetesClientException e) {
            LOG.log(Level.DEBUG, "Cannot write the progress of a warm-up yet", e);
            return false;
        }
    }
}
