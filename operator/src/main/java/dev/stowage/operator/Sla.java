package dev.stowage.operator;

import dev.stowage.admission.Grant;
import dev.stowage.admission.Statuses;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.CacheSpec;
import dev.stowage.crds.CacheStatus;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.crds.StorageSLAStatus;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A StorageSLA under reconciliation, with the status that it is about to get. */
final class Sla {
    private final KubernetesClient client;
    private final Conditions conditions;
    private StorageSLA resource;
    private StorageSLAStatus status;

    private Sla(KubernetesClient client, StorageSLA resource) {
        this.client = client;
        this.resource = resource;
        this.status = statusOf(resource);
        this.conditions = new Conditions(status.conditions(), generation());
    }

    /** Reads the SLA from the API server, since the informer may not have our own last write yet. */
    static Optional<Sla> fetch(KubernetesClient client, StorageSLA cached) {
        return Optional.ofNullable(client.resource(cached).get())
                .filter(fresh ->
                        fresh.getMetadata().getUid().equals(cached.getMetadata().getUid()))
                .map(fresh -> new Sla(client, fresh));
    }

    /** Every SLA of a network, as the API server has them now. */
    static List<StorageSLA> allOn(KubernetesClient client, String network) {
        return client.resources(StorageSLA.class).inAnyNamespace().list().getItems().stream()
                .filter(sla -> sla.getSpec().network().equals(network))
                .toList();
    }

    static StorageSLAStatus statusOf(StorageSLA sla) {
        return Objects.requireNonNullElse(sla.getStatus(), StorageSLAStatus.empty());
    }

    ObjectMeta meta() {
        return resource.getMetadata();
    }

    String uid() {
        return meta().getUid();
    }

    long generation() {
        return meta().getGeneration();
    }

    StorageSLASpec spec() {
        return resource.getSpec();
    }

    StorageSLAStatus status() {
        return status;
    }

    /** Keeps what the status says of the cache, which no decision changes. */
    void status(StorageSLAStatus next) {
        status = next.withCache(status.cache());
    }

    void cache(@Nullable CacheStatus next) {
        status = status.withCache(next);
    }

    Conditions conditions() {
        return conditions;
    }

    Optional<Grant> grant() {
        return Statuses.grant(status);
    }

    /** The size of the SLA's own cache partition on each node; 0 if it has none. */
    long partitionBytes() {
        CacheSpec cache = spec().cache();
        return cache == null || cache.partitionSize() == null || !cache.faults().isEmpty()
                ? 0
                : ByteSize.parse(cache.partitionSize()).bytes();
    }

    String storageClassName() {
        return Names.storageClass(meta().getNamespace(), meta().getName());
    }

    /** Writes the status if it has changed. Fails with a conflict if the SLA has changed since it was read. */
    void publish() {
        StorageSLAStatus before = statusOf(resource);
        status = status.withConditions(generation(), conditions.list());
        if (!status.equals(before)) {
            StorageSLA next = client.getKubernetesSerialization().clone(resource);
            next.setStatus(status);
            resource = client.resource(next).updateStatus();
            new Events(client).ofChanges(resource, before.conditions(), status.conditions());
        }
    }
}
