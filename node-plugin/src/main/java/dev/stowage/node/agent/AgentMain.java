package dev.stowage.node.agent;

import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerTls;
import dev.stowage.cache.PeerTransport;
import dev.stowage.cache.TieredCache;
import dev.stowage.csi.Stores;
import dev.stowage.csi.Turns;
import dev.stowage.node.app.PlainLogging;
import dev.stowage.node.handover.Descriptors;
import dev.stowage.node.handover.RunFolder;
import dev.stowage.volume.Host;
import dev.stowage.volume.Volumes;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;

/** Starts the agent. Every pod that uses a volume waits for this, so what mounts need comes first. */
public final class AgentMain {
    private AgentMain() {}

    public static void main(String[] arguments) {
        PlainLogging.start();
        Volumes.warmUp();
        try {
            run(AgentSettings.from(System.getenv()));
        } catch (IOException | RuntimeException e) {
            System.getLogger(AgentMain.class.getName()).log(Level.ERROR, "The agent cannot run", e);
            System.exit(1);
        }
    }

    private static void run(AgentSettings settings) throws IOException {
        Path volumesFolder = settings.dataFolder().resolve("volumes");
        Path eventsFolder = settings.dataFolder().resolve("events");
        Path warmupsFolder = settings.dataFolder().resolve("warmups");
        PrivateFiles.restrict(settings.dataFolder().resolve("cache"), volumesFolder, eventsFolder, warmupsFolder);
        RunFolder run = new RunFolder(settings.dataFolder());
        try (Closeable _ = run.lock("agent")) {
            PeerTls tls = new PeerTls();
            TieredCache cache = TieredCache.start(
                    settings.cache(),
                    new Peer(settings.nodeName(), new InetSocketAddress(settings.address(), settings.peerPort())),
                    PeerTransport.secure(tls));
            Cluster cluster = new Cluster(settings);
            Metrics metrics = new Metrics(cache);
            Descriptors descriptors = new Descriptors();
            PodEvents events = new PodEvents(cluster, run, descriptors, settings.nodeName(), eventsFolder);
            Stores stores = new Stores();
            Host host = Host.of(settings.nodeName(), volumesFolder, cache)
                    .with(cache.pacer())
                    .with(settings.tuning());
            CacheDuties duties = new CacheDuties(settings, cache, cluster, stores);
            Mounter mounter = new Mounter(host, stores, events, new Turns(), new SourceRoutes(cluster::secret));
            ServedVolumes volumes = new ServedVolumes(descriptors, mounter, events);
            AgentServer server =
                    new AgentServer(run.agentSocket(), new Requests(descriptors, volumes, stores, cluster));
            Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                duties.beforeExit();
                server.stop();
                volumes.suspendAll();
                cache.close();
            }));
            Thread.ofPlatform().daemon().name("background-start").start(() -> {
                server.awaitFirstSync();
                volumes.awaitFirstAttempts();
                events.start(server::isReady);
                new JournalRescuer(mounter, cluster, descriptors).start(server::isReady);
                new StatePruner(host, stores, cluster).start();
                duties.start(tls, metrics, warmupsFolder);
            });
            // An agent that may not read the cluster never gets ready, which stops a rollout at its first node.
            BooleanSupplier ready = () -> server.isReady() && duties.hasSynced();
            HealthServer.start(new InetSocketAddress(settings.address(), settings.httpPort()), ready, () -> {
                descriptors.tickets().forEach(metrics::track);
                return metrics.scrape();
            });
            server.serve();
        }
    }
}
