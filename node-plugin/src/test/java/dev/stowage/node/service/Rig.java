package dev.stowage.node.service;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.TestWatcher;

/** One cluster with a controller and two nodes, which the test classes share. A test leaves every process running. */
final class Rig implements BeforeAllCallback, TestWatcher {
    static TestCluster cluster;
    static TestController controller;
    static TestNode node;
    static TestNode second;

    @Override
    public void beforeAll(ExtensionContext context) {
        assumeTrue(
                System.getenv("CI") != null
                        || (System.getProperty("user.name").equals("root") && Files.isWritable(Path.of("/dev/fuse"))),
                "Mounting needs root and /dev/fuse");
        context.getRoot().getStore(ExtensionContext.Namespace.GLOBAL).computeIfAbsent(Rig.class, _ -> start());
    }

    private static AutoCloseable start() {
        try {
            Path folder = Files.createTempDirectory("rig");
            cluster = new TestCluster();
            int peerPort = TestNode.freePort();
            node = startNode(folder, "one", "127.0.0.1", peerPort);
            second = startNode(folder, "two", "127.0.0.2", peerPort);
            controller = new TestController(folder, cluster);
            return () -> {
                controller.close();
                second.close();
                node.close();
                cluster.close();
                Folders.delete(folder);
            };
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static TestNode startNode(Path folder, String name, String address, int peerPort) throws IOException {
        cluster.addNode(name, address);
        TestNode started = new TestNode(folder.resolve(name), name, address, peerPort);
        started.startAgent(cluster.url());
        started.startService();
        return started;
    }

    @Override
    public void testFailed(ExtensionContext context, Throwable cause) {
        for (TestNode member : List.of(node, second)) {
            System.err.println(Command.tail(Folders.read(member.folder.resolve("log"))));
        }
    }
}
