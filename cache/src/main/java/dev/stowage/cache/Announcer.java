package dev.stowage.cache;

import dev.stowage.cache.Directory.Announcement;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;

/**
 * Keeps one member's directory told of the pages that this node holds and that member owns. Each member has its own
 * thread, so a stalled one delays no other. The heartbeat shows both whether the member is up, and whether it has lost
 * our list.
 */
final class Announcer implements AutoCloseable {
    private static final Duration HEARTBEAT = Duration.ofMillis(500);

    /** A member that has missed this many beats in a row is tried less often, since each try may cost a TLS handshake. */
    private static final int PATIENT_BEATS = 60;

    private static final Duration SLOW_HEARTBEAT = Duration.ofSeconds(3);

    private final String name;
    private final Member member;
    private final Site site;
    private final Host host;
    private final Set<PageKey> changed = ConcurrentHashMap.newKeySet();
    private final Thread thread;
    private volatile boolean closed;
    private volatile boolean viewChanged;
    private volatile boolean urgent;

    /** The fingerprint under which the member has our whole list. */
    private long sent = Directory.INCOMPLETE;

    Announcer(String name, Member member, Site site, Host host) {
        this.name = name;
        this.member = member;
        this.site = site;
        this.host = host;
        this.thread = Thread.ofVirtual().name("cache-announcer").unstarted(this::run);
    }

    void start() {
        thread.start();
    }

    void changed(PageKey key) {
        changed.add(key);
        hurry(key);
    }

    /** Waits for the heartbeat or for urgent news, so that many changes share one message. */
    void changedQuietly(PageKey key) {
        changed.add(key);
    }

    void hurry(PageKey key) {
        if (changed.contains(key)) {
            urgent = true;
            LockSupport.unpark(thread);
        }
    }

    /** Even a view that has changed back needs the whole list, since changes in between went to other owners. */
    void viewChanged() {
        viewChanged = true;
        LockSupport.unpark(thread);
    }

    private void run() {
        long nextBeat = System.nanoTime();
        long missed = 0;
        while (!closed) {
            try {
                if (System.nanoTime() - nextBeat >= 0) {
                    nextBeat = System.nanoTime() + (missed < PATIENT_BEATS ? HEARTBEAT : SLOW_HEARTBEAT).toNanos();
                    if (member.ping() != sent) {
                        sent = Directory.INCOMPLETE;
                    }
                }
                if (viewChanged || sent == Directory.INCOMPLETE) {
                    sendAll();
                }
                sendChanges();
                missed = 0;
            } catch (IOException e) {
                // The link has logged it, and taken the member out of the view.
                missed++;
                sent = Directory.INCOMPLETE;
                while (!closed && nextBeat - System.nanoTime() > 0) {
                    LockSupport.parkNanos(nextBeat - System.nanoTime());
                }
            }
            // A wait for the network may have used up a wake-up call.
            if (!urgent && !viewChanged && !closed) {
                LockSupport.parkNanos(nextBeat - System.nanoTime());
            }
        }
    }

    private void sendAll() throws IOException {
        viewChanged = false;
        changed.clear();
        View view = site.view();
        List<PageKey> pages = host.listing().entries(site.store()).stream()
                .filter(key -> view.owner(Listing.page(key)).equals(name))
                .toList();
        int from = 0;
        do {
            int to = Math.min(pages.size(), from + Wire.MAX_LIST_LENGTH);
            sent = to == pages.size() ? view.fingerprint() : Directory.INCOMPLETE;
            member.announce(new Announcement(from == 0, pages.subList(from, to), List.of(), sent))
                    .forEach(host.disk()::markSpare);
            from = to;
        } while (from < pages.size());
    }

    private void sendChanges() throws IOException {
        urgent = false;
        List<PageKey> held = new ArrayList<>();
        List<PageKey> gone = new ArrayList<>();
        Iterator<PageKey> keys = changed.iterator();
        while (keys.hasNext() && held.size() + gone.size() < Wire.MAX_LIST_LENGTH) {
            PageKey key = keys.next();
            keys.remove();
            (host.listing().holds(key) ? held : gone).add(key);
        }
        if (keys.hasNext()) {
            urgent = true;
        }
        if (!held.isEmpty() || !gone.isEmpty()) {
            var _ = member.announce(new Announcement(false, held, gone, sent));
        }
    }

    @Override
    public void close() {
        closed = true;
        LockSupport.unpark(thread);
    }
}
