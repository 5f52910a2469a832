package dev.stowage.volume;

import static java.util.Objects.requireNonNull;

import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeRecord;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.log.Head;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.log.LogDeletedException;
import dev.stowage.volume.meta.Cursor;
import dev.stowage.volume.meta.LogEntry;
import dev.stowage.volume.meta.SessionRecord;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.platform.LocalFiles;
import dev.stowage.volume.platform.Monitor;
import dev.stowage.volume.session.UnavailableException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Does the housekeeping of a store's families that nobody mounts: reclaims their space and moves them to a new plan. It
 * follows each log without writing to it, and a log that stands still has no mount, since mounts renew their leases.
 */
public final class Janitor {
    private static final System.Logger LOG = System.getLogger(Janitor.class.getName());
    private static final Duration QUIET_BEFORE_CLEANING = Duration.ofMinutes(5);
    /** Closing a silent node's session loses what only its journal has, so the node gets long to come back. */
    private static final Duration QUIET_BEFORE_FENCING = Duration.ofDays(1);

    private final Volumes volumes;
    private final Host host;
    private final Map<String, Tail> tails = new HashMap<>();

    /** The end of a log, since when it has been there, whether the family was left clean, and the trees mounted since it was. */
    private record Tail(Cursor cursor, long since, boolean tidy, Set<Tree> used) {}

    /** The host's name must be the same for every janitor, and no node's. */
    public Janitor(Volumes volumes, Host host) {
        this.volumes = volumes;
        this.host = host;
    }

    /** Looks at each family, works on those that need it, and gives their number. Blocks for as long as that takes. */
    public int round() {
        StoreRecord store = volumes.store();
        tails.keySet().removeIf(id -> store.family(id).isEmpty());
        volumes.pruneLocalState(host);
        int visited = 0;
        Map<String, List<VolumeRecord>> families = store.volumes().stream()
                .filter(volume -> volume.state() == VolumeRecord.State.READY)
                .collect(Collectors.groupingBy(VolumeRecord::family, LinkedHashMap::new, Collectors.toList()));
        for (List<VolumeRecord> members : families.values()) {
            try {
                visited += tend(members, store) ? 1 : 0;
            } catch (LogDeletedException | VolumeException | CorruptDataException | UnavailableException e) {
                LOG.log(Level.WARNING, "Volume " + members.getFirst().name() + " was not cleaned: " + e.getMessage());
            }
        }
        return visited;
    }

    private boolean tend(List<VolumeRecord> members, StoreRecord store) {
        VolumeRecord volume = members.getFirst();
        Tail tail = follow(volume);
        Duration quiet = Duration.ofNanos(host.platform().nanoTime() - tail.since());
        boolean urgent = volume.oldestLayout() < store.layouts().getLast().id()
                || !store.droppable(volume.family()).isEmpty();
        boolean due = urgent
                ? quiet.compareTo(host.tuning().lease()) > 0
                : !tail.tidy() && quiet.compareTo(QUIET_BEFORE_CLEANING) > 0;
        if (!due) {
            return false;
        }
        List<VolumeRecord> used = members.stream()
                .filter(member -> tail.used().contains(new Tree(member.tree())))
                .toList();
        for (VolumeRecord member : used.isEmpty() ? List.of(volume) : used) {
            if (!visit(member, quiet, store)) {
                return false;
            }
            quiet = Duration.ZERO;
        }
        volumes.log(volume).append(follow(volume).cursor().segment(), List.of(LogEntry.Close.TIDY));
        return true;
    }

    /** Cleans one tree and what the family shares, unless a node has a session that it may come back to. */
    private boolean visit(VolumeRecord member, Duration quiet, StoreRecord store) {
        Cursor end = requireNonNull(tails.get(member.family())).cursor();
        try (Inspection inspection = volumes.inspect(member.id(), host)) {
            List<SessionRecord> sessions = inspection.familySessions();
            boolean abandoned = quiet.compareTo(QUIET_BEFORE_FENCING) > 0
                    && follow(member).cursor().equals(end);
            Predicate<SessionRecord> own = session -> session.opening().node().equals(host.name());
            Predicate<SessionRecord> deleted = session -> store.discarded()
                    .contains(new StoreRecord.Discarded(
                            member.family(), session.tree().number()));
            if (!abandoned && !sessions.stream().allMatch(own.or(deleted))) {
                return false;
            }
            // The mount would fence only the sessions of its own tree, and may take up the last janitor's.
            List<LogEntry.Close> expiries = sessions.stream()
                    .filter(own.negate().or(session -> session.tree().number() != member.tree()))
                    .map(SessionRecord::expiry)
                    .toList();
            if (!expiries.isEmpty()
                    && !volumes.log(member).append(follow(member).cursor().segment(), expiries)) {
                return false;
            }
            Mount mount = inspection.mount();
            clean(mount);
            LocalFiles.deleteTree(mount.folder());
        }
        return true;
    }

    private void clean(Mount mount) {
        try {
            // Long enough for this session to renew, and for a silent one to be fenced.
            Monitor pause = new Monitor(host.platform());
            for (long tries =
                            2 * host.tuning().timeout().dividedBy(host.tuning().tick());
                    tries > 0 && !mount.move();
                    tries--) {
                pause.await(() -> false, host.tuning().tick());
            }
            mount.collect();
            mount.close();
        } finally {
            mount.detach();
        }
    }

    private Tail follow(VolumeRecord volume) {
        Log log = volumes.log(volume);
        Tail tail = tails.get(volume.family());
        if (tail == null) {
            Head head = log.head().head();
            tail = new Tail(head.cursor(), host.platform().nanoTime(), head.parts() == 0, Set.of());
        }
        for (boolean atEnd = false; !atEnd; ) {
            Optional<Log.Stretch> stretch = log.read(tail.cursor());
            if (stretch.isEmpty()) {
                tails.remove(volume.family());
                return new Tail(tail.cursor(), host.platform().nanoTime(), false, tail.used());
            }
            if (!stretch.get().items().isEmpty()) {
                Log.Item last = stretch.get().items().getLast();
                Set<Tree> used = new HashSet<>(tail.used());
                for (Log.Item item : stretch.get().items()) {
                    if (item.entry() instanceof LogEntry.Open open) {
                        used.add(open.tree());
                    } else if (item.entry().equals(LogEntry.Close.TIDY)) {
                        used.clear();
                    }
                }
                tail = new Tail(
                        last.next(), host.platform().nanoTime(), last.entry().equals(LogEntry.Close.TIDY), used);
            }
            atEnd = stretch.get().atEnd();
        }
        tails.put(volume.family(), tail);
        return tail;
    }
}
