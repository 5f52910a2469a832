package dev.stowage.node.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerCertificates;
import dev.stowage.cache.PeerTls;
import dev.stowage.cache.TieredCache;
import dev.stowage.crds.Names;
import dev.stowage.csi.StoreSecrets;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.grpc.StatusRuntimeException;
import java.lang.System.Logger.Level;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the cache in the site of every store that this node is labelled for, mounted or not. While the API server is
 * away, the sites stay as they were.
 */
final class SiteWatcher implements ResourceEventHandler<Object> {
    private static final System.Logger LOG = System.getLogger(SiteWatcher.class.getName());

    private final AgentSettings settings;
    private final TieredCache cache;
    private final PeerTls tls;
    private final Metrics metrics;
    private final SharedIndexInformer<Node> nodes;
    private final SharedIndexInformer<Pod> agents;
    private final SharedIndexInformer<Secret> secrets;
    private final SharedIndexInformer<Secret> certificates;
    private final Executor worker = Executors.newSingleThreadExecutor(
            Thread.ofPlatform().daemon().name("sites").factory());
    private final AtomicBoolean queued = new AtomicBoolean();
    private Set<String> joined = Set.of();

    private volatile @Nullable Place place;

    /** This node, and its site for each store. */
    record Place(Node node, Map<String, String> sites) {}

    SiteWatcher(KubernetesClient client, AgentSettings settings, TieredCache cache, PeerTls tls, Metrics metrics) {
        this.tls = tls;
        this.settings = settings;
        this.cache = cache;
        this.metrics = metrics;
        nodes = client.nodes().runnableInformer(0);
        agents = client.pods()
                .inNamespace(settings.namespace())
                .withLabels(Map.of("app.kubernetes.io/name", "stowage", "app.kubernetes.io/component", "agent"))
                .runnableInformer(0);
        secrets = client.secrets()
                .inNamespace(settings.namespace())
                .withLabel(Names.STORE_LABEL)
                .runnableInformer(0);
        certificates = client.secrets()
                .inNamespace(settings.namespace())
                .withName(Names.PEER_TLS_SECRET)
                .runnableInformer(0);
    }

    private List<SharedIndexInformer<?>> informers() {
        return List.of(nodes, agents, secrets, certificates);
    }

    boolean hasSynced() {
        return informers().stream().allMatch(SharedIndexInformer::hasSynced);
    }

    /** Empty until everything has been listed, and while the cluster has no such node. */
    Optional<Place> place() {
        return Optional.ofNullable(place);
    }

    void start() {
        for (SharedIndexInformer<?> informer : informers()) {
            informer.addEventHandler(this);
            // Retries also when the very first listing fails.
            informer.exceptionHandler((_, _) -> true);
            var _ = informer.start().thenRun(this::changed);
        }
    }

    @Override
    public void onAdd(Object added) {
        changed();
    }

    @Override
    public void onUpdate(Object before, Object after) {
        boolean statusOnly = before instanceof Node was
                && after instanceof Node now
                && was.getMetadata().getLabels().equals(now.getMetadata().getLabels())
                && was.getMetadata().getAnnotations().equals(now.getMetadata().getAnnotations())
                && Sites.role(was) == Sites.role(now);
        if (!statusOnly) {
            changed();
        }
    }

    @Override
    public void onDelete(Object deleted, boolean finalStateUnknown) {
        changed();
    }

    private void changed() {
        if (queued.compareAndSet(false, true)) {
            worker.execute(this::update);
        }
    }

    private void update() {
        queued.set(false);
        // Half of the lists would take partitions away, or make this node think that it is alone.
        if (!hasSynced()) {
            return;
        }
        certificates.getStore().list().forEach(this::install);
        Node self = nodes.getStore().getByKey(settings.nodeName());
        if (self != null) {
            cache.reserve(
                    Sites.partitions(Sites.of(self).keySet(), secrets.getStore().list()));
        }
        Set<String> current = new HashSet<>();
        Sites.peersByStore(
                        settings.nodeName(),
                        nodes.getStore().list(),
                        agents.getStore().list(),
                        settings.peerPort())
                .forEach((store, peers) -> {
                    if (join(store, peers)) {
                        current.add(store);
                    }
                });
        joined.stream().filter(store -> !current.contains(store)).forEach(cache::leave);
        joined = current;
        if (self != null) {
            // After the joins, or a leaving node would find nothing to hand over.
            cache.setRole(Sites.role(self));
        }
        place = self == null ? null : new Place(self, Sites.of(self));
    }

    private void install(Secret secret) {
        try {
            tls.install(PeerCertificates.ofBase64(secret.getData()));
        } catch (IllegalArgumentException e) {
            LOG.log(
                    Level.WARNING,
                    "Passing over the Secret {0} until the operator has replaced it: {1}",
                    Names.PEER_TLS_SECRET,
                    e.getMessage());
        }
    }

    private boolean join(String store, List<Peer> peers) {
        Secret secret = secrets.getStore().getByKey(settings.namespace() + "/" + Names.storeSecret(store));
        if (secret == null) {
            return false;
        }
        try {
            cache.join(
                    store,
                    StoreSecrets.read(store, secret).credentials().userKey().getBytes(UTF_8),
                    peers);
            metrics.track(store);
            return true;
        } catch (StatusRuntimeException e) {
            LOG.log(Level.WARNING, "Not sharing the pages of store {0}: {1}", store, e.getMessage());
            return false;
        }
    }
}
