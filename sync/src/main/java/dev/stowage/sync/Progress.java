package dev.stowage.sync;

/** How far a run is. The totals are known once it has planned; {@code listed} counts the files of both sides. */
public record Progress(Phase phase, long listed, long filesDone, long filesTotal, long bytesDone, long bytesTotal) {
    public enum Phase {
        IDLE,
        LISTING,
        PLANNING,
        TRANSFERRING
    }
}
