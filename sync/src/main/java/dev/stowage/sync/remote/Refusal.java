package dev.stowage.sync.remote;

import java.io.IOException;

/** Ends a request with an HTTP status and a sentence for the caller. */
public final class Refusal extends IOException {
    private static final long serialVersionUID = 1L;

    private final int status;

    public Refusal(int status, String message) {
        super(message);
        this.status = status;
    }

    int status() {
        return status;
    }
}
