package dev.stowage.node.service;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/** The node service as a process that a test can kill. */
final class NodeServerMain {
    private NodeServerMain() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        try (NodeServer _ = new NodeServer(
                Path.of(arguments[0]), Path.of(arguments[1]), arguments[2], "test", Optional.of("stowage"))) {
            Thread.currentThread().join();
        }
    }
}
