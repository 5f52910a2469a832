package dev.stowage.sync;

/**
 * How two sides are kept in step.
 *
 * @param gang whether a run applies all of its changes or none, rather than all but the conflicts
 * @param deletions whether a deletion on one side is repeated on the other
 * @param lazy whether a pull leaves the bytes on the remote side until they are read
 */
public record Options(Direction direction, boolean gang, boolean deletions, boolean lazy, Exclusions exclusions) {
    /** Pull goes from the remote side to the local one. */
    public enum Direction {
        PULL,
        PUSH,
        BOTH
    }

    public Options {
        if (lazy && direction == Direction.PUSH) {
            throw new IllegalArgumentException("A lazy binding must pull. Choose pull or both, or turn lazy off.");
        }
    }

    boolean pulls() {
        return direction != Direction.PUSH;
    }

    boolean pushes() {
        return direction != Direction.PULL;
    }
}
