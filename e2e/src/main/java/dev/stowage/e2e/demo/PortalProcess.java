package dev.stowage.e2e.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.StepFailedException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Path;

/** {@code stowage portal} on a sandbox. Unless it is closed, it outlives this process, and ends when the sandbox is removed. */
public final class PortalProcess implements AutoCloseable {
    private final Process process;
    private final URI address;

    private PortalProcess(Process process, URI address) {
        this.process = process;
        this.address = address;
    }

    /** Returns once the portal answers. */
    public static PortalProcess start(Sandbox sandbox) {
        Path log = sandbox.log("portal.log");
        try {
            Process process = new ProcessBuilder(
                            "bash",
                            "-c",
                            "source \"$0\" && exec stowage portal --no-browser",
                            sandbox.env().toString())
                    .redirectError(log.toFile())
                    .start();
            try (BufferedReader out = process.inputReader(UTF_8)) {
                String address = out.readLine();
                if (address == null) {
                    throw new StepFailedException("`stowage portal` failed: " + Command.tail(Folders.read(log)));
                }
                return new PortalProcess(process, URI.create(address));
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot run `stowage portal`", e);
        }
    }

    /** With the key in its fragment. */
    public URI address() {
        return address;
    }

    @Override
    public void close() {
        process.destroy();
    }
}
