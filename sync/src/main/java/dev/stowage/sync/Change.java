package dev.stowage.sync;

import org.jspecify.annotations.Nullable;

/** A change to one path, to be made only if the path is as expected. */
public sealed interface Change {
    String path();

    /** The version that must be at the path, or null if nothing may be there. */
    @Nullable
    String expected();

    /** Gives a wholly staged upload its name, and makes the folders above it. */
    record Put(Upload upload, @Nullable String expected) implements Change {
        @Override
        public String path() {
            return upload.path();
        }
    }

    /** Removes a file, and the folders that this leaves empty. */
    record Delete(String path, String expected) implements Change {}
}
