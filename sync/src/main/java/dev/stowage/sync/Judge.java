package dev.stowage.sync;

import dev.stowage.sync.Step.Kind;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decides what one path needs, from its two files and their base.
 *
 * <p>A version is replaced or deleted only if the base says that the other side held the same bytes, or a person
 * removed the conflict copy of it. Without a base nothing is replaced or deleted. The judge changes no file; it brings
 * the base up to date where it finds that nothing has to move.
 */
final class Judge {
    private final Run run;
    private final Options options;
    private final State state;

    private volatile boolean fetchFailed;

    Judge(Run run) {
        this.run = run;
        this.options = run.options();
        this.state = run.state();
    }

    static boolean isAt(@Nullable Entry file, String version) {
        return file != null && file.version().equals(version);
    }

    /** Whether some changed file may still depend on bytes of the remote side. */
    boolean fetchFailed() {
        return fetchFailed;
    }

    /** Whether a deletion on the remote side is to be repeated locally. */
    boolean spreadsToLocal() {
        return options.deletions() && options.pulls();
    }

    void forget(String path) {
        if (!run.dry()) {
            state.base.remove(path);
            state.disputes.remove(path);
        }
    }

    Optional<Step> decide(String path, @Nullable Entry local, @Nullable Entry remote) throws IOException {
        Agreed base = state.base.get(path);
        if (local == null) {
            if (remote == null) {
                forget(path);
                return Optional.empty();
            }
            return onlyRemote(remote, base);
        }
        if (base == null || !isAt(local, base.local())) {
            boolean remoteAsAgreed = base == null ? remote == null : isAt(remote, base.remote());
            if (remoteAsAgreed && !options.pushes() && (base == null || !base.lazy())) {
                return Optional.empty();
            }
            local = run.local().stat(path).orElseThrow(() -> new ChangedException(path));
            base = excuseLocal(local, remote, base);
            if (base == null || !isAt(local, base.local())) {
                secure(local, remote);
            }
        }
        return remote == null ? onlyLocal(local, base) : onBothSides(local, remote, base);
    }

    /** Returns the base, moved to this version if only its times or links changed. */
    private @Nullable Agreed excuseLocal(Entry local, @Nullable Entry remote, @Nullable Agreed base)
            throws IOException {
        if (local.busy()) {
            return base;
        }
        Optional<Origin> origin =
                run.local().origin(local).filter(found -> found.path().equals(local.path()));
        if (origin.isPresent() && isWhole(local, origin.get(), remote, base)) {
            return agree(
                    local.path(),
                    new Agreed(
                            local.version(),
                            origin.get().version(),
                            local.size(),
                            local.mode(),
                            "",
                            true,
                            base == null || base.spared()));
        }
        return base != null && holds(run.local(), local, base)
                ? agree(local.path(), base.withVersions(local.version(), base.remote()))
                : base;
    }

    /** A lazy file that was truncated stands for only a first part of its object. */
    private static boolean isWhole(Entry local, Origin origin, @Nullable Entry remote, @Nullable Agreed base) {
        return (remote != null && isAt(remote, origin.version()) && remote.size() == local.size())
                || (base != null && base.remote().equals(origin.version()) && base.size() == local.size());
    }

    /** Fetches what a changed file still has on the remote side, before that can be replaced. */
    private void secure(Entry local, @Nullable Entry remote) throws IOException {
        try {
            if (!run.dry()) {
                run.local().fetch(local.path());
            }
        } catch (IOException e) {
            fetchFailed = true;
            if (remote == null || e instanceof UnavailableException) {
                throw e;
            }
            run.tally().problem(local.path(), "its lazy bytes cannot be fetched: " + Failures.describe(e));
        }
        if (local.busy()) {
            throw new ChangedException(local.path());
        }
    }

    private Optional<Step> onBothSides(Entry local, Entry remote, @Nullable Agreed base) throws IOException {
        if (base == null) {
            return changedOnBothSides(local, remote, null);
        }
        boolean remoteChanged = !isAt(remote, base.remote());
        if (!isAt(local, base.local())) {
            return remoteChanged ? changedOnBothSides(local, remote, base) : push(local, remote);
        }
        if (remoteChanged) {
            return pull(remote, local);
        }
        boolean fetch = base.lazy() && !options.lazy() && !run.dry();
        if (fetch) {
            run.local().fetch(local.path());
        }
        agree(local.path(), base.withFlags(base.lazy() && !fetch, false));
        return Optional.empty();
    }

    private Optional<Step> changedOnBothSides(Entry local, Entry remote, @Nullable Agreed base) throws IOException {
        String path = local.path();
        String copy = Names.conflictCopy(path, remote.version());
        Dispute dispute = state.disputes.get(path);
        boolean copied = dispute != null && isAt(remote, dispute.remote());
        boolean compared = dispute != null && copied && isAt(local, dispute.local());
        boolean copyIsThere = run.local().stat(copy).isPresent();
        if (!compared && local.size() == remote.size()) {
            String digest = run.remote().digest(remote);
            if (digest.equals(run.local().digest(local))) {
                agree(
                        path,
                        new Agreed(
                                local.version(), remote.version(), local.size(), local.mode(), digest, false, false));
                return Optional.empty();
            }
        }
        if (base != null && !copied && holds(run.remote(), remote, base)) {
            agree(path, base.withVersions(base.local(), remote.version()));
            return push(local, remote);
        }
        if (!copyIsThere && !run.remote().readable()) {
            run.tally()
                    .refuse(
                            path,
                            "the other side has another version, and hands none out; rename your file to send it");
            return Optional.empty();
        }
        if (copied && !copyIsThere) {
            agree(path, new Agreed("", remote.version(), 0, 0, "", base != null && base.lazy(), false));
            return push(local, remote);
        }
        run.tally().conflict(path, copy);
        if (!copyIsThere) {
            return Optional.of(new Step(Kind.COPY_CONFLICT, remote, local));
        }
        if (!compared && !run.dry()) {
            // A copy without a dispute is that of a run that died before it could note one.
            String copyVersion = dispute != null && copied ? dispute.copy() : "";
            state.disputes.put(path, new Dispute(local.version(), remote.version(), copyVersion));
        }
        return Optional.empty();
    }

    private Optional<Step> onlyLocal(Entry local, @Nullable Agreed base) throws IOException {
        String path = local.path();
        if (base != null && options.pulls() && isDeletion(path, base, run.remote(), state.remoteArrivals)) {
            if (isAt(local, base.local())) {
                return Optional.of(new Step(Kind.DELETE_LOCAL, local, null));
            }
            overruleDeletion(path);
        } else if (base != null && base.lazy() && run.local().origin(local).isPresent()) {
            run.tally().problem(path, "its object was deleted before its bytes were fetched");
            return Optional.empty();
        }
        return push(local, null);
    }

    private Optional<Step> onlyRemote(Entry remote, @Nullable Agreed base) throws IOException {
        String path = remote.path();
        if (!run.dry()) {
            state.disputes.remove(path);
        }
        if (base != null && options.pushes() && isDeletion(path, base, run.local(), state.localArrivals)) {
            if (!isAt(remote, base.remote())) {
                overruleDeletion(path);
            } else if (base.lazy()) {
                run.tally().problem(path, "its object is kept, since the lazy file may have been moved, not deleted");
                return Optional.empty();
            } else {
                return Optional.of(new Step(Kind.DELETE_REMOTE, remote, null));
            }
        }
        return pull(remote, null);
    }

    /** Whether a file that a side's listing lacks is to be deleted on the other side. */
    private boolean isDeletion(String path, Agreed base, Side side, Arrivals arrivals) throws IOException {
        if (base.spared()) {
            return false;
        }
        if (arrivals.emptiedSince(path)) {
            if (options.deletions()) {
                run.tally().problem(path, "not deleted, since the other side seems to have been emptied");
            }
            agree(path, base.withFlags(base.lazy(), true));
            return false;
        }
        if (options.deletions() && side.stat(path).isPresent()) {
            throw new ChangedException(path);
        }
        return options.deletions();
    }

    private void overruleDeletion(String path) {
        run.tally().overruledDeletion(path);
        forget(path);
    }

    private Optional<Step> push(Entry local, @Nullable Entry remote) {
        return options.pushes() ? Optional.of(new Step(Kind.PUSH, local, remote)) : Optional.empty();
    }

    private Optional<Step> pull(Entry remote, @Nullable Entry local) {
        if (!options.pulls()) {
            return Optional.empty();
        }
        return Optional.of(
                options.lazy() && remote.size() > 0
                        ? new Step(Kind.BIND, remote, local)
                        : new Step(Kind.PULL, remote, local));
    }

    private static boolean holds(Side side, Entry file, Agreed base) throws IOException {
        return !base.digest().isEmpty()
                && file.size() == base.size()
                && file.mode() == base.mode()
                && side.digest(file).equals(base.digest());
    }

    private Agreed agree(String path, Agreed base) {
        if (!run.dry()) {
            if (!state.base.has(path)) {
                state.localArrivals.add(path);
                state.remoteArrivals.add(path);
            }
            state.base.put(path, base);
            state.disputes.remove(path);
        }
        return base;
    }
}
