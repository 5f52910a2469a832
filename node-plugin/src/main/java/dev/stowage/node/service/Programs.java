package dev.stowage.node.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.csi.Calls;
import io.grpc.Status;
import java.io.IOException;

/**
 * Runs the programs that look into a Stowage mount, which this process must not do itself: see {@link Folders}. A child
 * inherits no FUSE descriptor, so one that waits in the kernel keeps no dead connection alive.
 */
final class Programs {
    private Programs() {}

    /** Throws what the program printed if it fails, and gives up with the caller. */
    static void run(String... words) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(words).redirectErrorStream(true);
        builder.environment().put("LC_ALL", "C");
        Process process = builder.start();
        try {
            if (!process.waitFor(Calls.timeLeft())) {
                throw Calls.refusal(
                        Status.UNAVAILABLE, words[0] + " is waiting for the volume. Check the node's agent, and Ceph.");
            }
            if (process.exitValue() != 0) {
                throw new IOException(new String(process.getInputStream().readAllBytes(), UTF_8).strip());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Calls.refusal(Status.UNAVAILABLE, "The node service is stopping.");
        } finally {
            process.destroyForcibly();
        }
    }
}
