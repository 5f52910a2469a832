package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_NOT_FOUND;

import dev.stowage.admission.Grant;
import dev.stowage.admission.SiteRate;
import dev.stowage.admission.Statuses;
import dev.stowage.admission.portal.Refusal;
import dev.stowage.crds.Limits;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.crds.StorageSLAStatus;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The list of SLAs, and all that is shown of one. Rates are in bits a second. */
final class Tenants {
    private static final int MOST_EVENTS = 50;
    private static final long MOST_EVENTS_READ = 500;

    record Overview(String user, List<String> networks, List<Summary> slas) {}

    /** {@code delivered} is null while no site reports it. */
    record Summary(
            String namespace,
            String name,
            String network,
            String state,
            long granted,
            @Nullable Long delivered) {}

    record Site(String name, long download, long upload, Deliveries.Delivery delivery) {}

    record Volume(String namespace, String name, String phase, String size, List<String> accessModes, boolean block) {}

    record Happening(String time, String type, String reason, String object, String message, int count) {}

    /** {@code withheld} says, for volumes and for events, which right the caller lacks. */
    record View(
            Summary summary,
            String uid,
            long generation,
            StorageSLASpec spec,
            @Nullable String storageClass,
            List<Condition> conditions,
            List<Site> sites,
            Placement placement,
            List<Volume> volumes,
            List<Happening> events,
            Map<String, String> withheld) {}

    private final KubernetesClient client;
    private final Networks networks;
    private final Deliveries deliveries;
    private final Recent<List<StorageSLA>> allSlas;

    Tenants(KubernetesClient client, Recent<List<StorageSLA>> allSlas, Networks networks, Deliveries deliveries) {
        this.allSlas = allSlas;
        this.client = client;
        this.networks = networks;
        this.deliveries = deliveries;
    }

    Overview overview(Caller caller) {
        return new Overview(
                caller.name(),
                networks.names(caller),
                Slas.visibleTo(caller, allSlas.get()).items().stream()
                        .map(this::summary)
                        .toList());
    }

    View view(Caller caller, String namespace, String name) {
        caller.require(Right.onSla("get", namespace, name));
        StorageSLA sla = client.resources(StorageSLA.class)
                .inNamespace(namespace)
                .withName(name)
                .get();
        if (sla == null) {
            throw new Refusal(
                    HTTP_NOT_FOUND,
                    "There is no StorageSLA %s/%s. It may have been deleted.".formatted(namespace, name));
        }
        StorageSLAStatus status = Slas.status(sla);
        Optional<Grant> grant = Statuses.grant(status);
        Map<String, Deliveries.Delivery> delivered = deliveries.of(status);
        Map<String, String> withheld = new HashMap<>();
        Map.of("volumes", listClaims(namespace), "events", listEvents(namespace))
                .forEach((part, right) -> {
                    if (!caller.may(right)) {
                        withheld.put(part, caller.lacking(right));
                    }
                });
        List<Volume> volumes = volumes(caller, sla);
        return new View(
                summary(sla),
                sla.getMetadata().getUid(),
                sla.getMetadata().getGeneration(),
                sla.getSpec(),
                status.storageClassName(),
                status.conditions(),
                grant.stream()
                        .flatMap(held -> held.sites().stream())
                        .map(site -> new Site(
                                site.name(),
                                site.downloadBitsPerSecond(),
                                site.uploadBitsPerSecond(),
                                delivered.getOrDefault(site.name(), Deliveries.Delivery.UNKNOWN)))
                        .toList(),
                Placement.of(
                        grant.map(Grant::chunks).orElse(List.of()),
                        networks.paths(caller, sla.getSpec().network())),
                volumes,
                caller.may(listEvents(namespace)) ? events(sla.getMetadata(), volumes) : List.of(),
                withheld);
    }

    private Summary summary(StorageSLA sla) {
        List<SiteRate> delivered = deliveries.rates(Slas.status(sla));
        return new Summary(
                sla.getMetadata().getNamespace(),
                sla.getMetadata().getName(),
                sla.getSpec().network(),
                state(sla),
                download(Statuses.grant(sla.getStatus()).map(Grant::sites).orElse(List.of())),
                delivered.isEmpty() ? null : download(delivered));
    }

    private static long download(List<SiteRate> sites) {
        return sites.stream().mapToLong(SiteRate::downloadBitsPerSecond).sum();
    }

    /** The one word that matters most. */
    private static String state(StorageSLA sla) {
        StorageSLAStatus status = Slas.status(sla);
        String decision = Objects.toString(status.decision(), "");
        if (sla.isMarkedForDeletion()) {
            return "Deleting";
        } else if (!Objects.equals(
                        status.observedGeneration(), sla.getMetadata().getGeneration())
                || decision.isEmpty()) {
            return "Pending";
        } else if (decision.equals("Rejected") || decision.equals("Invalid")) {
            return status.reserved() == null ? decision : "EditRefused";
        } else if (!Slas.holds(sla, StorageSLAStatus.READY)) {
            return "NotReady";
        } else if (Slas.holds(sla, StorageSLAStatus.DEGRADED)) {
            return "Degraded";
        }
        return decision.equals("ScaledDown") ? decision : "Ready";
    }

    private List<Volume> volumes(Caller caller, StorageSLA sla) {
        String storageClass = Names.storageClass(
                sla.getMetadata().getNamespace(), sla.getMetadata().getName());
        return Stream.concat(Stream.of(sla.getMetadata().getNamespace()), sla.getSpec().allowedNamespaces().stream())
                .distinct()
                .filter(namespace -> namespace.matches(Limits.NAMESPACE_PATTERN) && caller.may(listClaims(namespace)))
                .flatMap(namespace -> client.persistentVolumeClaims().inNamespace(namespace).list().getItems().stream())
                .filter(claim -> storageClass.equals(claim.getSpec().getStorageClassName()))
                .map(Tenants::volume)
                .toList();
    }

    private static Volume volume(PersistentVolumeClaim claim) {
        Quantity size = claim.getStatus()
                .getCapacity()
                .getOrDefault(
                        "storage",
                        claim.getSpec().getResources().getRequests().getOrDefault("storage", new Quantity("0")));
        return new Volume(
                claim.getMetadata().getNamespace(),
                claim.getMetadata().getName(),
                claim.getStatus().getPhase(),
                size.toString(),
                claim.getSpec().getAccessModes(),
                "Block".equals(claim.getSpec().getVolumeMode()));
    }

    /** Those of the SLA and of its own namespace's claims, the newest first. */
    private List<Happening> events(ObjectMeta sla, List<Volume> volumes) {
        Set<String> claims = volumes.stream()
                .filter(volume -> volume.namespace().equals(sla.getNamespace()))
                .map(Volume::name)
                .collect(Collectors.toSet());
        return Stream.concat(
                        events(sla.getNamespace(), "involvedObject.uid", sla.getUid()),
                        events(sla.getNamespace(), "involvedObject.kind", "PersistentVolumeClaim")
                                .filter(event -> claims.contains(
                                        event.getInvolvedObject().getName())))
                .map(event -> new Happening(
                        Objects.toString(
                                event.getLastTimestamp(), event.getMetadata().getCreationTimestamp()),
                        Objects.toString(event.getType(), "Normal"),
                        Objects.toString(event.getReason(), ""),
                        Objects.toString(event.getInvolvedObject().getName(), ""),
                        Objects.toString(event.getMessage(), ""),
                        Objects.requireNonNullElse(event.getCount(), 1)))
                .sorted(Comparator.comparing(Happening::time).reversed())
                .limit(MOST_EVENTS)
                .toList();
    }

    private Stream<Event> events(String namespace, String field, String value) {
        return client
                .v1()
                .events()
                .inNamespace(namespace)
                .withField(field, value)
                .list(new ListOptionsBuilder().withLimit(MOST_EVENTS_READ).build())
                .getItems()
                .stream();
    }

    private static Right listClaims(String namespace) {
        return Right.core("list", "persistentvolumeclaims", namespace, "");
    }

    private static Right listEvents(String namespace) {
        return Right.core("list", "events", namespace, "");
    }
}
