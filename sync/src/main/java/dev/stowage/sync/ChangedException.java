package dev.stowage.sync;

import java.io.IOException;

/** The version asked for is no longer the file's, or the file is gone. */
public final class ChangedException extends IOException {
    private static final long serialVersionUID = 1L;

    public ChangedException(String path) {
        super(path + " changed or vanished while it was being read");
    }
}
