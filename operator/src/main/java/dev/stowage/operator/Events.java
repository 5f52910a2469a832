package dev.stowage.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.lang.System.Logger.Level;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;

/** Tells of changes in Kubernetes events. A repeat raises the count of the earlier event. */
record Events(KubernetesClient client) {
    private static final System.Logger LOG = System.getLogger(Events.class.getName());
    private static final Set<String> UNEVENTFUL = Set.of(
            Reason.NOT_ADMITTED.word(),
            Reason.PROVISIONING.word(),
            Reason.LOADING.word(),
            Reason.GATEWAY_STARTING.word(),
            Reason.WORKER_STARTING.word());

    /** An event for each condition whose status or reason changed, and for each decision on a new spec. */
    void ofChanges(HasMetadata resource, List<Condition> before, List<Condition> after) {
        Set<String> told = new HashSet<>();
        for (Condition now : after) {
            boolean good = Conditions.isTrue(now) != now.getType().equals(Conditions.DEGRADED);
            boolean decision = now.getType().equals(Conditions.ADMITTED);
            boolean changed = before.stream()
                    .filter(then -> then.getType().equals(now.getType()))
                    .findFirst()
                    .map(then -> !then.getReason().equals(now.getReason())
                            || (decision && !then.getObservedGeneration().equals(now.getObservedGeneration())))
                    .orElse(!good || decision || now.getType().equals(Conditions.READY));
            if (changed && !UNEVENTFUL.contains(now.getReason()) && told.add(now.getMessage())) {
                emit(resource, good, now.getReason(), now.getMessage());
            }
        }
    }

    /** Never fails: a lost event must not hold up the work that it tells of. */
    void emit(HasMetadata resource, boolean normal, String reason, String message) {
        ObjectMeta meta = resource.getMetadata();
        LOG.log(
                Level.INFO,
                "{0} {1}{2}: {3}: {4}",
                resource.getKind(),
                meta.getNamespace() == null ? "" : meta.getNamespace() + "/",
                meta.getName(),
                reason,
                message);
        String name = "stowage-" + UUID.nameUUIDFromBytes((meta.getUid() + reason + message).getBytes(UTF_8));
        String now = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
        var events = client.v1().events().inNamespace(Objects.requireNonNullElse(meta.getNamespace(), "default"));
        try {
            Event earlier = events.withName(name).get();
            if (earlier != null) {
                earlier.setCount(earlier.getCount() + 1);
                earlier.setLastTimestamp(now);
                events.resource(earlier).update();
                return;
            }
            events.resource(new EventBuilder()
                            .withNewMetadata()
                            .withName(name)
                            .endMetadata()
                            .withNewInvolvedObject()
                            .withApiVersion(resource.getApiVersion())
                            .withKind(resource.getKind())
                            .withNamespace(meta.getNamespace())
                            .withName(meta.getName())
                            .withUid(meta.getUid())
                            .endInvolvedObject()
                            .withNewSource("stowage-operator", null)
                            .withType(normal ? "Normal" : "Warning")
                            .withReason(reason)
                            .withMessage(message)
                            .withCount(1)
                            .withFirstTimestamp(now)
                            .withLastTimestamp(now)
                            .build())
                    .create();
        } catch (KubernetesClientException e) {
            LOG.log(Level.WARNING, "The event was not recorded: {0}", e.getMessage());
        }
    }
}
