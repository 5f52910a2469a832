package dev.stowage.volume.fs;

/** Where the bytes of lazy files come from. Called from many threads at once. */
public interface Sources {
    Sources NONE = (_, _, _, _) -> {
        throw new Failure("This mount reaches no source. Read the file from a pod.", true);
    };

    /**
     * Gives exactly these bytes of exactly the version that the reference names. It tries once, for a bounded time. Anyone
     * who may write to the volume can have chosen the source and the reference.
     *
     * @throws Failure if it cannot
     */
    byte[] fetch(String source, String reference, long offset, int length);

    /** Hears that a read failed for good, at most once a minute. Must not block. */
    default void unreadable(String message) {}

    /** Why bytes cannot be had. The message is shown to the volume's users. */
    final class Failure extends RuntimeException {
        private final boolean lasting;

        /** With {@code lasting}, asking again soon would not help. */
        public Failure(String message, boolean lasting) {
            super(message, null, false, false);
            this.lasting = lasting;
        }

        public boolean lasting() {
            return lasting;
        }
    }
}
