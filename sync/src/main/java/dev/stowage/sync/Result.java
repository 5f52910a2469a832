package dev.stowage.sync;

import java.util.List;

/**
 * What a run did. The lists hold the first {@value #LISTED} of their kind.
 *
 * @param message one sentence for a person
 * @param bytes how many were moved
 * @param deferred files that were being written or changed under the run; another run soon will take them
 */
public record Result(
        Status status,
        String message,
        long pulled,
        long pushed,
        long deleted,
        long bytes,
        long deferred,
        long conflictCount,
        List<Conflict> conflicts,
        long problemCount,
        List<Problem> problems) {
    public static final int LISTED = 100;

    public enum Status {
        /** Nothing is left to do. */
        SYNCED,
        /** All was applied but for the conflicts, problems and deferred files. */
        PARTIAL,
        /** A gang could not be applied whole, so none of it was. */
        HELD,
        /** The run ended early. The next one resumes. */
        FAILED
    }

    /** The copy is the local path of the remote version; it is empty if one side had deleted the file. */
    public record Conflict(String path, String copy) {}

    /** The path is any text that a side holds as a name; it is empty if the problem concerns the whole run. */
    public record Problem(String path, String reason) {}

    public Result {
        conflicts = List.copyOf(conflicts);
        problems = List.copyOf(problems);
    }
}
