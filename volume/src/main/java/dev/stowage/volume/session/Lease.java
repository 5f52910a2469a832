package dev.stowage.volume.session;

import dev.stowage.volume.platform.Platform;

/**
 * A mount's right to serve from its replica. It is counted from before its renewal was sent, and holds only once the
 * replica has applied that renewal. So while it holds, every change whose writer has stopped waiting is in the replica.
 * Used under the monitor.
 */
final class Lease {
    private final Platform platform;
    private final Tuning tuning;
    private long renewals;
    private long renewedAt;
    private long heldSince;
    private boolean granted;

    Lease(Platform platform, Tuning tuning) {
        this.platform = platform;
        this.tuning = tuning;
    }

    boolean holds() {
        return granted && platform.nanoTime() - renewedAt < tuning.usableLease().toNanos();
    }

    /** Whether the present epoch has ever had it. */
    boolean wasGranted() {
        return granted;
    }

    /** Since when it has held without a break, and this mount could have heard the others. */
    long heldSince() {
        return heldSince;
    }

    boolean isDue(long now) {
        return !granted || now - renewedAt >= tuning.renewalInterval().toNanos();
    }

    long nextRenewal() {
        return ++renewals;
    }

    /** Takes note that a renewal is in the replica. Gives true if the lease had run out. */
    boolean renewed(long sentAt) {
        boolean lapsed = !holds();
        if (lapsed) {
            heldSince = platform.nanoTime();
        }
        granted = true;
        renewedAt = sentAt;
        return lapsed;
    }

    /** For the end of an epoch. */
    void end() {
        granted = false;
        renewals = 0;
    }
}
