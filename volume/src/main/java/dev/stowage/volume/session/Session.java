package dev.stowage.volume.session;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.block.BlockWriter;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.log.LogDeletedException;
import dev.stowage.volume.log.Replica;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.TreeState;
import dev.stowage.volume.platform.Monitor;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a mount's session in the log: opens it, renews its lease, fences silent peers, and opens a new one after this
 * mount was fenced itself.
 */
public final class Session {
    private static final System.Logger LOG = System.getLogger(Session.class.getName());

    private final Context context;
    private final Monitor monitor;
    private final BlockWriter blocks;
    private final Path folder;
    private final String node;
    private final Lease lease;
    private final Peers peers;
    private final Relatives relatives;
    private final Verdicts verdicts;
    private final Survey survey;
    private final Announcer announcer;
    private final Journals journals;
    private final SessionObserver observer;
    private final Monitor keeping;
    private volatile @Nullable Live live;

    private boolean closed;
    private long lastChange;
    private @Nullable RuntimeException trouble;

    /** The parts that live as long as one epoch. */
    record Live(Backlog backlog, Committer committer, Privilege privilege) {}

    public Session(Context context, BlockWriter blocks, Path folder, String node, SessionObserver observer) {
        this.context = context;
        this.monitor = context.monitor();
        this.blocks = blocks;
        this.folder = folder;
        this.node = node;
        this.observer = observer;
        this.lease = new Lease(context.platform(), context.tuning());
        this.peers = new Peers(context.platform());
        this.relatives = new Relatives(context.platform());
        this.verdicts = new Verdicts(context, observer);
        this.survey = new Survey(context, () -> Optional.ofNullable(live).map(Live::backlog), observer);
        this.announcer = new Announcer(context, peers, this::id, observer::awaitCachesDropped, survey);
        this.journals = new Journals(context, folder, observer);
        this.keeping = new Monitor(context.platform());
    }

    /** Opens the session or takes it up again, and keeps it from then on. */
    public void start() {
        context.replica().observe(this::advanced);
        // On its own, because a full cluster takes no new watch. Without one, other nodes wait out this one's lease.
        context.workers().repeat("watch its log", context.tuning().tick(), announcer::keepWatching);
        keep();
        context.workers().repeat("keep its session", context.tuning().tick(), this::keep);
    }

    /** Ends the session, unless it still has changes to commit. Gives whether it has ended. */
    public boolean close() {
        return keeping.get(() -> {
            Live last = live;
            if (last == null) {
                return closed;
            }
            if (!monitor.get(() -> closed = last.backlog().isEmpty())) {
                return false;
            }
            Identity identity = last.backlog().identity();
            context.workers().stop();
            monitor.run(this::end);
            journals.discard(identity.session());
            try {
                context.replica()
                        .append(List.of(
                                new LogEntry.Close(identity.session(), identity.epoch(), LogEntry.Close.BY_ITSELF)));
                announcer.hint();
            } catch (ObjectStoreException e) {
                LOG.log(Level.WARNING, "The session could not be closed, and is left to expire: " + e);
            }
            return true;
        });
    }

    /** Stops at once, and leaves the session and its journal for a successor. The workers must have been stopped. */
    public void detach() {
        monitor.run(() -> {
            closed = true;
            end();
        });
        announcer.stopWatching();
    }

    public boolean volumeDeleted() {
        return monitor.get(() -> trouble instanceof LogDeletedException);
    }

    /** Why the mount cannot serve now, if it cannot. Never waits for Ceph. */
    public Optional<String> problem() {
        return monitor.get(() -> {
            if (lease.holds() && !isBeyondWaiting(trouble)) {
                return Optional.empty();
            }
            return Optional.of(
                    trouble == null
                            ? "The node has no answer from Ceph, and its lease has run out."
                            : "The volume's log cannot be used: " + trouble.getMessage());
        });
    }

    /** The family's sessions that clean-up must wait for, oldest first. Under the monitor. */
    List<SessionRecord> present() {
        return SessionRecord.all(context.decided()).stream()
                .filter(session -> !relatives.isAway(session))
                .toList();
    }

    /** Waits until the mount may serve and a further condition holds. Under the monitor. */
    Live await(Predicate<Live> condition) {
        return awaitLive(now -> lease.holds() && !now.privilege().heldByAnother() && condition.test(now));
    }

    /** Waits until the mount may serve reads: with a lease, or without one where the store allows that. */
    Live awaitReadable() {
        return awaitLive(
                now -> (lease.holds() || readsStale()) && !now.privilege().heldByAnother());
    }

    private boolean readsStale() {
        return lease.wasGranted()
                && context.layouts().store().tenancy().readCachedWhenCutOff()
                && context.replica().position() != 0
                && !isBeyondWaiting(trouble);
    }

    private Live awaitLive(Predicate<Live> condition) {
        BooleanSupplier ready = () -> {
            Live now = live;
            return now != null && condition.test(now);
        };
        monitor.await(
                () -> closed || isBeyondWaiting(trouble) || ready.getAsBoolean(),
                context.tuning().patience());
        Live now = live;
        if (now == null || !ready.getAsBoolean()) {
            throw new UnavailableException(
                    closed
                            ? "The volume is unmounted."
                            : trouble != null
                                    ? "The volume's log cannot be used: " + trouble.getMessage()
                                    : "The volume's log did not take or give changes for "
                                            + context.tuning().patience().toSeconds() + " s.");
        }
        return now;
    }

    Survey survey() {
        return survey;
    }

    /** The present epoch, whatever the state of its lease. */
    @Nullable
    Live live() {
        return live;
    }

    /** Returns once the other mounts have all of this one's committed changes, or no lease to serve without them. */
    void announce() {
        announcer.announce(monitor.get(() -> lastChange));
    }

    void hint() {
        announcer.hint();
    }

    private static boolean isBeyondWaiting(@Nullable RuntimeException failure) {
        return failure instanceof CorruptDataException || failure instanceof LogDeletedException;
    }

    private int id() {
        Live now = live;
        return now == null ? 0 : now.backlog().identity().session();
    }

    private void keep() {
        keeping.run(() -> {
            if (monitor.get(() -> closed)) {
                return;
            }
            try {
                if (live == null) {
                    open();
                }
                if (monitor.get(() -> trouble != null)) {
                    // A node that can append but not apply would keep its session, and hold up every writer for good.
                    context.replica().catchUp();
                }
                renewIfDue();

                List<LogEntry.Close> expiries = monitor.get(this::expiries);
                if (!expiries.isEmpty()) {
                    context.replica().append(expiries);
                }
                monitor.run(() -> {
                    trouble = null;
                    Optional.ofNullable(live).ifPresent(now -> now.privilege().adjust());
                });
            } catch (RuntimeException e) {
                monitor.run(() -> trouble = e);
                monitor.signal();
                throw e;
            }
        });
    }

    private List<LogEntry.Close> expiries() {
        return lease.holds()
                ? Stream.concat(
                                peers.expiries(lease.heldSince()).stream(),
                                relatives.expiries(lease.heldSince()).stream())
                        .toList()
                : List.of();
    }

    private void open() {
        long nonce = Nonce.of(folder, node, context.tree(), context.platform());
        Supplier<Optional<SessionRecord>> own = () -> SessionRecord.all(context.decided()).stream()
                .filter(session -> session.opening().nonce() == nonce)
                .findFirst();
        context.replica().catchUp();

        if (monitor.get(() -> TreeState.of(context.decided(), context.tree())) != TreeState.WHOLE) {
            throw new LogDeletedException(context.tree());
        }

        int previous = monitor.get(own).map(SessionRecord::epoch).orElse(0);
        Tuning tuning = context.tuning();
        context.replica()
                .append(List.of(new LogEntry.Open(
                        nonce,
                        previous,
                        node,
                        tuning.lease().toMillis(),
                        tuning.timeout().toMillis(),
                        context.tree())));
        // A layout can be given up while no session is live, so what was read before the opening may be out of date.
        context.layouts().refresh();
        monitor.run(() -> {
            SessionRecord record = own.get()
                    .filter(session -> !closed && session.epoch() != previous)
                    .orElseThrow(() -> new UnavailableException("The session was closed while it was being opened."));
            Backlog backlog = journals.recover(record);
            Live opened =
                    new Live(backlog, new Committer(context, backlog, blocks), new Privilege(context, backlog, peers));
            live = opened;

            lastChange = context.replica().position();
            hear(SessionRecord.all(context.decided()), record.id());
            opened.privilege().refresh();
            opened.committer().start();
            opened.privilege().adjust();
        });
        context.workers().start("tell the other mounts of its session", this::announce);
    }

    private void renewIfDue() {
        long sentAt = context.platform().nanoTime();
        Live renewing = live;
        if (renewing == null || !monitor.get(() -> lease.isDue(sentAt))) {
            return;
        }
        Identity identity = renewing.backlog().identity();
        context.replica()
                .append(List.of(monitor.get(() -> new LogEntry.Renew(
                        identity.session(),
                        identity.epoch(),
                        lease.nextRenewal(),
                        context.replica().position(),
                        renewing.committer().oldestLayout(),
                        observer.heldOrphans(context.decided())))));
        monitor.run(() -> {
            if (!renewing.backlog().ended() && lease.renewed(sentAt)) {
                monitor.signal();
            }
        });
    }

    private void advanced(Replica.Advance advance) {
        Live now = live;
        int self = id();
        if (advance.jumped()) {
            observer.reset();
        }
        advance.verdicts().stream()
                .filter(verdict -> verdict.passed() && verdict.session() != self)
                .forEach(verdict -> verdict.gang().changes().forEach(observer::changed));
        if (now == null) {
            return;
        }
        if (verdicts.take(now.backlog(), advance.verdicts())) {
            lastChange = context.replica().position();
        }
        boolean routine = advance.entries().stream().allMatch(entry -> entry instanceof LogEntry.Batch);
        if (advance.jumped() || !routine) {
            List<SessionRecord> sessions = SessionRecord.all(context.decided());
            if (advance.jumped()
                    || sessions.stream()
                            .noneMatch(session ->
                                    session.epoch() == now.backlog().identity().epoch())) {
                LOG.log(Level.WARNING, "Session " + self + " was fenced. A new one will be opened.");
                end();
                return;
            }
            hear(sessions, self);
        }
        if (now.privilege().refresh()) {
            context.workers().start("tell the other mounts that they may write", announcer::hint);
        }
        monitor.signal();
        now.privilege().adjust();
        if (!routine) {
            now.privilege().flushForCopies();
        }
    }

    private void hear(List<SessionRecord> sessions, int self) {
        Predicate<SessionRecord> ownTree = session -> session.tree().equals(context.tree());
        peers.update(sessions.stream().filter(ownTree).toList(), self);
        relatives.update(sessions.stream().filter(ownTree.negate()).toList());
    }

    private void end() {
        Live ending = live;
        live = null;
        lease.end();
        if (ending != null) {
            ending.backlog().end();
        }
        monitor.signal();
    }
}
