package dev.stowage.sync;

import java.io.IOException;

/** A whole side cannot be used now, so a run need not try the remaining files. */
public final class UnavailableException extends IOException {
    private static final long serialVersionUID = 1L;

    public UnavailableException(String message) {
        super(message);
    }

    public UnavailableException(String message, Throwable cause) {
        super(message, cause);
    }
}
