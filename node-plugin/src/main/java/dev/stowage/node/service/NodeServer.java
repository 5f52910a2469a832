package dev.stowage.node.service;

import dev.stowage.csi.CsiServer;
import dev.stowage.node.handover.Descriptors;
import dev.stowage.node.handover.RunFolder;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** The running node service. Closing it unmounts nothing. */
public final class NodeServer implements Closeable {
    private static final long SWEEP_SECONDS = 10;

    private final Descriptors descriptors = new Descriptors();
    private final ScheduledExecutorService sweeper = Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().daemon().name("sweeper").factory());
    private final Closeable lock;
    private final AgentLink agent;
    private final CsiServer csi;

    public NodeServer(Path csiSocket, Path dataFolder, String nodeName, String version) throws IOException {
        this(csiSocket, dataFolder, nodeName, version, Optional.empty());
    }

    /** @param ownNamespace the one that Stowage runs in; without it no NFS gateway can mount */
    public NodeServer(Path csiSocket, Path dataFolder, String nodeName, String version, Optional<String> ownNamespace)
            throws IOException {
        RunFolder run = new RunFolder(dataFolder);
        lock = run.lock("node");
        agent = new AgentLink(run.agentSocket(), descriptors);
        NodeVolumes volumes = new NodeVolumes(descriptors, agent, run);
        agent.start();
        csi = CsiServer.start(csiSocket, version, new NodeService(nodeName, ownNamespace, volumes));
        var _ = sweeper.scheduleWithFixedDelay(volumes::sweep, SWEEP_SECONDS, SWEEP_SECONDS, TimeUnit.SECONDS);
    }

    /** Whether the agent could now be replaced without the loss of a mount. */
    public boolean isReady() {
        return agent.holdsAllDescriptors();
    }

    @Override
    public void close() throws IOException {
        sweeper.shutdownNow();
        csi.close();
        agent.close();
        descriptors.close();
        lock.close();
    }
}
