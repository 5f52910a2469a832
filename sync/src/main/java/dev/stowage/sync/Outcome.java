package dev.stowage.sync;

/** What became of a {@link Change}. */
public sealed interface Outcome {
    /** Made. The version is the file's as it was published, whatever happened since; empty after a deletion. */
    record Done(String version) implements Outcome {}

    /** Not made, because this path, or another of its gang, was not as expected. */
    record Stale() implements Outcome {}

    /** Not made, for a reason that concerns this path alone. */
    record Refused(String reason) implements Outcome {}
}
