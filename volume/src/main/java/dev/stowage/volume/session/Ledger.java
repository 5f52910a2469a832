package dev.stowage.volume.session;

import dev.stowage.volume.journal.Stage;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Extent;
import dev.stowage.volume.meta.Precondition;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.Transaction;
import dev.stowage.volume.platform.Monitor;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * How the file system reads and changes a volume. Every call waits for a valid lease, and fails with {@link
 * UnavailableException} once its patience is spent.
 */
public final class Ledger {
    private final Context context;
    private final Monitor monitor;
    private final Session session;
    private long agedBefore;

    public Ledger(Context context, Session session) {
        this.context = context;
        this.monitor = context.monitor();
        this.session = session;
    }

    public <T> T read(Function<State, T> reader) {
        return monitor.get(
                () -> reader.apply(new State(context, session.awaitReadable().backlog())));
    }

    /** Like {@link #read}, for a caller that adds data: it first waits for room in the queue. */
    public <T> T write(Function<State, T> writer) {
        return monitor.get(() -> writer.apply(new State(
                context, session.await(live -> live.committer().hasRoom()).backlog())));
    }

    /**
     * Commits what a function drafts, and gives the function's result. On the only mount it returns once the change is
     * in the journal. Otherwise it returns once the change is in the log and the other mounts have seen it.
     */
    public <T> T commit(Function<Draft, T> drafter) {
        long deadline =
                context.platform().nanoTime() + context.tuning().patience().toNanos();
        do {
            Optional<Outcome<T>> outcome = monitor.get(() -> attempt(drafter));
            if (outcome.isPresent()) {
                if (outcome.get().awaited()) {
                    announce();
                }
                return outcome.get().result();
            }
        } while (context.platform().nanoTime() - deadline < 0);
        throw new UnavailableException("A change kept conflicting with those of other nodes.");
    }

    private record Outcome<T>(T result, boolean awaited) {}

    private <T> Optional<Outcome<T>> attempt(Function<Draft, T> drafter) {
        // An eager change cannot be drafted while an awaited one, which the view does not show, is ahead of it.
        Session.Live live = session.await(now -> now.committer().hasRoom()
                && !(now.privilege().held() && now.backlog().hasAwaited()));
        Draft draft = new Draft(context, live.backlog(), live.privilege().held());
        T result = drafter.apply(draft);
        if (draft.isEmpty()) {
            return Optional.of(new Outcome<>(result, false));
        }
        Pending.Kind kind = draft.alone() ? Pending.Kind.EAGER : Pending.Kind.AWAITED;
        Pending pending = live.backlog().submit(draft.transactions(), kind, Stage.EMPTY, 0);
        return draft.alone() || awaitVerdict(live.backlog(), pending)
                ? Optional.of(new Outcome<>(result, !draft.alone()))
                : Optional.empty();
    }

    /**
     * A gang of housekeeping.
     *
     * @param data what the gang's {@link Extent.Staged} extents point into
     */
    public record Chore(List<Transaction> gang, ByteBuffer data) {
        public static Chore of(List<Precondition> preconditions, List<Change> changes) {
            return new Chore(List.of(new Transaction(preconditions, changes)), ByteBuffer.allocate(0));
        }
    }

    /**
     * Commits chores as one incremental batch, and gives for each whether it passed. They are chosen under the monitor
     * from what the log has decided, and must not change what users see.
     */
    public List<Boolean> tidy(Function<State, List<Chore>> choose) {
        return monitor.get(() -> {
            Backlog backlog = session.await(live -> live.committer().hasRoom()).backlog();
            List<Pending> sent = new ArrayList<>();
            for (Chore chore : choose.apply(new State(context, backlog))) {
                Stage stage =
                        chore.data().hasRemaining() ? new Stage(List.of(backlog.mark(chore.data()))) : Stage.EMPTY;
                sent.add(backlog.submit(chore.gang(), Pending.Kind.BACKGROUND, stage, 0));
            }
            return sent.stream().map(pending -> awaitVerdict(backlog, pending)).toList();
        });
    }

    /** What {@code close} promises: any mount that opens the file next sees what was written to it. */
    public void flush(long inode) {
        commitQueue(backlog -> backlog.seal(inode), false);
    }

    /** What {@code fsync} promises: the file's data and every change made before are in Ceph. */
    public void sync(long inode) {
        commitQueue(backlog -> backlog.seal(inode), true);
    }

    public void syncAll() {
        commitQueue(backlog -> backlog.sealBefore(Long.MAX_VALUE), true);
    }

    /** Runs an operation that nobody would ask for again, however long Ceph is away, until the mount stops. */
    public void persistently(Runnable operation) {
        while (true) {
            try {
                operation.run();
                return;
            } catch (UnavailableException e) {
                if (session.volumeDeleted()
                        || !context.workers().sleep(context.tuning().tick())) {
                    throw e;
                }
            }
        }
    }

    /** Whether nothing is on its way to the log. Needs no lease. */
    public boolean isSettled() {
        return monitor.get(() -> Optional.ofNullable(session.live())
                .filter(live -> live.backlog().isEmpty())
                .isPresent());
    }

    /** Queues the files that were already dirty at the last call. */
    public void writeBackAged() {
        monitor.run(() -> Optional.ofNullable(session.live()).ifPresent(live -> {
            live.backlog().sealBefore(agedBefore);
            agedBefore = live.backlog().journal().end();
        }));
    }

    /** Waits until a condition on the state holds, for at most a while. {@link #wake} makes it test again. */
    public void awaitState(Predicate<State> condition, Duration limit) {
        monitor.await(
                () -> {
                    Session.Live live = session.live();
                    return live != null && condition.test(new State(context, live.backlog()));
                },
                limit);
    }

    /** The family's sessions, oldest first, but for those on other trees that have long been silent. Under the monitor. */
    public List<SessionRecord> presentSessions() {
        return session.present();
    }

    /** Asks the family's other mounts which of these files they are writing. */
    public Survey.Result survey(Set<Long> inodes) {
        return session.survey().ask(read(State::identity).session(), inodes);
    }

    /** Tells the other mounts of housekeeping, so that their next renewal is past it. */
    public void hint() {
        session.hint();
    }

    public void wake() {
        monitor.signal();
    }

    private void commitQueue(Consumer<Backlog> seal, boolean durable) {
        boolean waited = monitor.get(() -> {
            Session.Live live = session.await(_ -> true);
            seal.accept(live.backlog());
            if (!durable && live.privilege().held()) {
                return false;
            }
            Pending last = live.backlog().hurry();
            if (last != null) {
                awaitVerdict(live.backlog(), last);
            }
            return true;
        });
        if (waited) {
            announce();
        }
    }

    /** Patience is counted from the last progress, since a long queue on a slow link is no fault. */
    private boolean awaitVerdict(Backlog backlog, Pending pending) {
        backlog.company().arrive(backlog.isUnpacked(pending));
        try {
            return awaitDecision(backlog, pending);
        } finally {
            backlog.company().leave();
        }
    }

    private void announce() {
        Session.Live live = session.live();
        Company company = live == null ? new Company() : live.backlog().company();
        monitor.run(() -> company.arrive(false));
        try {
            session.announce();
        } finally {
            monitor.run(company::leave);
        }
    }

    private boolean awaitDecision(Backlog backlog, Pending pending) {
        long progress;
        do {
            progress = backlog.decidedSequence();
            monitor.await(
                    () -> pending.state != Pending.State.WAITING || backlog.ended() || session.volumeDeleted(),
                    context.tuning().patience());
        } while (pending.state == Pending.State.WAITING && !backlog.ended() && progress != backlog.decidedSequence());
        if (pending.state == Pending.State.WAITING && session.volumeDeleted()) {
            throw new UnavailableException("The volume was deleted before the change was in its log.");
        }
        if (pending.state == Pending.State.WAITING) {
            throw new UnavailableException(
                    backlog.ended()
                            ? "The session ended before the change was in the log."
                            : "Ceph did not take a change for "
                                    + context.tuning().patience().toSeconds() + " s. It stays queued.");
        }
        return pending.state == Pending.State.PASSED;
    }
}
