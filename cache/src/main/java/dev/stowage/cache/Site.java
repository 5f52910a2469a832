package dev.stowage.cache;

import dev.stowage.cache.Directory.Basis;
import dev.stowage.cache.Directory.Location;
import dev.stowage.cache.Directory.Query;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** This node's part among the nodes of one site that serve one store. */
final class Site implements AutoCloseable {
    private static final System.Logger LOG = System.getLogger(Site.class.getName());

    /** How often one read goes back to the directory before it turns to Ceph. */
    private static final int MAX_ROUNDS = 5;

    private final String store;
    private final byte[] key;
    private final Host host;
    private final Directory directory = new Directory();
    private final Member self;
    private final Map<String, PeerLink> links = new ConcurrentHashMap<>();
    private final Map<String, Announcer> announcers = new ConcurrentHashMap<>();
    private final Map<Pacer.Traffic, Timetable> timetables = new ConcurrentHashMap<>();
    private final Set<PageKey> awaitingPeer = ConcurrentHashMap.newKeySet();
    private final AtomicLong unusedShares = new AtomicLong();
    private final Safeguard safeguard;
    private volatile View view;
    private volatile boolean closed;

    Site(String store, byte[] key, Host host) {
        this.store = store;
        this.key = key.clone();
        this.host = host;
        this.view = View.of(List.of(host.name()));
        this.self = calledBy(host.name());
        this.safeguard = new Safeguard(this, host);
    }

    String store() {
        return store;
    }

    byte[] key() {
        return key;
    }

    View view() {
        return view;
    }

    boolean isClosed() {
        return closed;
    }

    Directory directory() {
        return directory;
    }

    Timetable timetable(Pacer.Traffic traffic) {
        return timetables.computeIfAbsent(traffic, _ -> new Timetable(System.nanoTime()));
    }

    Safeguard safeguard() {
        return safeguard;
    }

    Pool pool() {
        return new Pool(this, host);
    }

    /** This node, as a member of that name calls it. */
    Member calledBy(String caller) {
        return new LocalMember(this, host, caller);
    }

    /** The members that are up and not about to leave. */
    List<String> staying() {
        return view.members().stream()
                .filter(name -> (name.equals(host.name())
                                ? host.role()
                                : member(name).standing().role())
                        != NodeRole.LEAVING)
                .toList();
    }

    synchronized void setPeers(Collection<Peer> peers) {
        for (PeerLink link : links.values()) {
            if (!peers.contains(link.peer())) {
                dismiss(link.peer().name());
            }
        }
        for (Peer peer : peers) {
            if (!peer.name().equals(host.name()) && !links.containsKey(peer.name())) {
                PeerLink link = new PeerLink(peer, this, host);
                links.put(peer.name(), link);
                announceTo(peer.name(), link);
            }
        }
        if (!announcers.containsKey(host.name())) {
            announceTo(host.name(), self);
        }
        refreshView();
    }

    private void announceTo(String name, Member member) {
        Announcer announcer = new Announcer(name, member, this, host);
        announcers.put(name, announcer);
        announcer.start();
    }

    private void dismiss(String name) {
        Announcer announcer = announcers.remove(name);
        if (announcer != null) {
            announcer.close();
        }
        PeerLink link = links.remove(name);
        if (link != null) {
            link.close();
        }
    }

    synchronized void refreshView() {
        List<String> up = new ArrayList<>(List.of(host.name()));
        links.values().stream()
                .filter(PeerLink::isUp)
                .forEach(link -> up.add(link.peer().name()));
        View next = View.of(up);
        if (!next.equals(view)) {
            for (String name : view.members()) {
                int lost = up.contains(name) ? 0 : directory.forget(name);
                if (lost > 0) {
                    host.activity(store).predictor().lost(lost);
                }
            }
            view = next;
            // The answers to the new lists say which pages are still held twice.
            host.disk().forgetSpares(store);
            announcers.values().forEach(Announcer::viewChanged);
        }
    }

    /** Tells the directory that this node has gained or lost a page. Does not block. */
    void changed(PageKey page) {
        toOwner(page, Announcer::changed);
    }

    /** The same, with the next heartbeat at the latest. */
    void changedQuietly(PageKey page) {
        toOwner(page, Announcer::changedQuietly);
    }

    /** Sends at once what {@link #changedQuietly} has held back. */
    void announceNow(PageKey page) {
        toOwner(page, Announcer::hurry);
    }

    private void toOwner(PageKey page, BiConsumer<Announcer, PageKey> news) {
        Announcer announcer = announcers.get(view.owner(Listing.page(page)));
        if (announcer != null) {
            news.accept(announcer, page);
        }
    }

    /**
     * Books a slot with the member that keeps the timetable. Peers that run but cannot be talked to keep a timetable of
     * their own, so their share of the slots is booked as well, and left unused.
     */
    long book(Pacer.Traffic traffic) {
        View current = view;
        Member keeper = member(current.keeper(store, traffic));
        long estranged = links.values().stream().filter(PeerLink::isEstranged).count();
        long members = current.members().size();
        long owed = estranged == 0 ? 0 : unusedShares.addAndGet(estranged);
        try {
            for (long slot = (owed - estranged) / members; slot < owed / members; slot++) {
                var _ = keeper.book(traffic);
            }
            return keeper.book(traffic);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A peer that has just been dismissed counts as this node. */
    Member member(String name) {
        PeerLink link = links.get(name);
        return link == null ? self : link;
    }

    /** Nobody is made to wait for a node that is itself waiting, so waits form no cycle. */
    boolean isAwaitingPeer(PageKey page) {
        return awaitingPeer.contains(page);
    }

    void prune() {
        directory.prune(announcers.keySet(), System.nanoTime());
    }

    /** Gives a verified copy from a peer, or null if this node should fetch the page. */
    byte @Nullable [] read(PageKey page, PageOrigin origin) {
        List<String> tried = new ArrayList<>();
        boolean guessed = false;
        long waitUntil = System.nanoTime() + Directory.CLAIM_LIFETIME.toNanos();
        for (int round = 0; round < MAX_ROUNDS && view.members().size() > 1; round++) {
            Location location = locate(page, tried, guessed);
            if (location == null) {
                continue;
            }
            if (location.members().isEmpty()) {
                return null;
            }
            for (String name : location.members()) {
                byte[] copy = readFrom(
                        name, page, origin, location.basis() == Basis.FETCHING ? waitUntil : System.nanoTime());
                if (copy != null) {
                    return copy;
                }
            }
            // A member that was only a guess has not failed, and may yet be the one that fetches.
            if (location.basis() == Basis.GUESS) {
                guessed = true;
            } else {
                tried.addAll(location.members());
            }
        }
        return null;
    }

    /** Gives null if the owner failed, which makes another member the owner. */
    private @Nullable Location locate(PageKey page, List<String> tried, boolean guessed) {
        View current = view;
        Query query = new Query(page, tried, guessed ? Directory.INCOMPLETE : current.fingerprint());
        try {
            return member(current.owner(page)).locate(query);
        } catch (IOException e) {
            return null;
        }
    }

    private byte @Nullable [] readFrom(String name, PageKey page, PageOrigin origin, long waitUntilNanos) {
        PeerLink link = links.get(name);
        if (link == null || !link.isUp()) {
            return null;
        }
        if (waitUntilNanos - System.nanoTime() > 0) {
            awaitingPeer.add(page);
        }
        try {
            byte[] copy = link.read(page, origin.length(), waitUntilNanos);
            if (copy == null || origin.verify(copy)) {
                return copy;
            }
            LOG.log(Level.WARNING, "Peer {0} sent wrong bytes for {1}; its cache disk may be failing", name, page);
            link.discard(page);
            return null;
        } catch (IOException e) {
            return null;
        } finally {
            awaitingPeer.remove(page);
        }
    }

    @Override
    public synchronized void close() {
        closed = true;
        List.copyOf(announcers.keySet()).forEach(this::dismiss);
    }
}
