package dev.stowage.volume.session;

import java.time.Duration;

/**
 * The times and sizes that a mount works to. Mounts of one volume may differ in all of them.
 *
 * @param lease how long a mount that has gone silent can hold up other nodes' writers
 * @param timeout how long it may stay silent before the others fence it and release its locks
 * @param patience how long a file operation waits for Ceph before it fails
 * @param commitDelay how long changes that nobody waits for are gathered
 * @param idleAge how long data rests before it is written back or tidied
 * @param blockBytes a block is stored once it has this much
 * @param segmentBytes a log segment is sealed once it has this much
 * @param queueLength the most gangs that may be on their way to the log
 */
public record Tuning(
        Duration lease,
        Duration timeout,
        Duration patience,
        Duration commitDelay,
        Duration idleAge,
        int pageBytes,
        int blockBytes,
        int segmentBytes,
        int queueLength) {
    public static final Tuning DEFAULT = new Tuning(
            Duration.ofSeconds(10),
            Duration.ofSeconds(45),
            Duration.ofMinutes(2),
            Duration.ofMillis(200),
            Duration.ofSeconds(5),
            1 << 20,
            4 << 20,
            4 << 20,
            8192);

    /** The pause between rounds of background work. */
    public Duration tick() {
        return lease.dividedBy(10);
    }

    /** The rows that one log entry copies or removes of a tree. */
    public int stepRows() {
        return Math.max(1, queueLength / 2);
    }

    Duration renewalInterval() {
        return lease.dividedBy(4);
    }

    /** The part of the lease that its holder uses. The rest covers what the kernel caches, and clock drift. */
    Duration usableLease() {
        return lease.multipliedBy(85).dividedBy(100);
    }
}
