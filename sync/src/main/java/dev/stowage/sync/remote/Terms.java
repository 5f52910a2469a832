package dev.stowage.sync.remote;

import java.util.List;

/**
 * What an endpoint lets devices do. Any device may list the files that are not excluded.
 *
 * @param exclusions patterns of paths that no device sees or writes
 */
public record Terms(boolean reads, boolean writes, boolean deletes, List<String> exclusions) {
    public Terms {
        exclusions = List.copyOf(exclusions);
    }
}
