package dev.stowage.operator;

import dev.stowage.crds.Names;
import io.fabric8.kubernetes.api.model.ContainerBuilder;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.PodSpecBuilder;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.ServiceBuilder;
import io.fabric8.kubernetes.api.model.ServiceSpec;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.DeploymentBuilder;
import io.fabric8.kubernetes.api.model.apps.DeploymentCondition;
import io.fabric8.kubernetes.api.model.apps.DeploymentStatus;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The one pod, and its Service, that the operator runs for a resource. All its objects have one name. Those in the
 * owner's namespace go with the owner; others must be deleted by the caller.
 *
 * @param component the role of Stowage's image that the pod runs
 */
record Workload(
        KubernetesClient client,
        WorkloadSettings settings,
        HasMetadata owner,
        String component,
        String namespace,
        String name) {
    static final String COMPONENT_LABEL = "app.kubernetes.io/component";
    static final String OWNER_LABEL = Names.GROUP + "/owner-uid";

    /** The metadata for any object of this workload. */
    ObjectMeta metadata() {
        ObjectMetaBuilder meta = new ObjectMetaBuilder()
                .withNamespace(namespace)
                .withName(name)
                .withLabels(selector())
                .addToLabels("app.kubernetes.io/managed-by", "stowage-operator");
        if (namespace.equals(owner.getMetadata().getNamespace())) {
            meta.addNewOwnerReference()
                    .withApiVersion(owner.getApiVersion())
                    .withKind(owner.getKind())
                    .withName(owner.getMetadata().getName())
                    .withUid(owner.getMetadata().getUid())
                    .withController(true)
                    .endOwnerReference();
        }
        return meta.build();
    }

    /** A container of Stowage's image, with the component as its name and argument. */
    ContainerBuilder container() {
        return new ContainerBuilder()
                .withName(component)
                .withImage(settings.image())
                .withImagePullPolicy(settings.pullPolicy())
                .withArgs(component)
                .withTerminationMessagePolicy("FallbackToLogsOnError");
    }

    /** Runs the pod, without an API token. A change ends the old pod before it starts the new one. */
    Deployment deploy(PodSpec pod) {
        return apply(new DeploymentBuilder()
                .withMetadata(metadata())
                .withNewSpec()
                .withReplicas(1)
                .withRevisionHistoryLimit(0)
                .withNewStrategy()
                .withType("Recreate")
                .endStrategy()
                .withNewSelector()
                .withMatchLabels(selector())
                .endSelector()
                .withNewTemplate()
                .withNewMetadata()
                .withLabels(selector())
                .endMetadata()
                .withSpec(new PodSpecBuilder(pod)
                        .withAutomountServiceAccountToken(false)
                        .withEnableServiceLinks(false)
                        .withImagePullSecrets(settings.pullSecrets())
                        .build())
                .endTemplate()
                .endSpec()
                .build());
    }

    Service expose(ServiceSpec spec) {
        return expose(metadata(), spec);
    }

    /** @param metadata {@link #metadata}, with additions */
    Service expose(ObjectMeta metadata, ServiceSpec spec) {
        return apply(new ServiceBuilder()
                .withMetadata(metadata)
                .withNewSpecLike(spec)
                .withSelector(selector())
                .endSpec()
                .build());
    }

    /** Makes an object as wanted, and gives what the API server then has. Refuses to take over anyone else's. */
    <T extends HasMetadata> T apply(T wanted) {
        T present = client.resource(wanted).get();
        if (present != null
                && !owner.getMetadata()
                        .getUid()
                        .equals(present.getMetadata().getLabels().get(OWNER_LABEL))) {
            throw new Blocked(
                    Reason.NAME_TAKEN,
                    "The %s %s exists, and was not made for this %s. Delete it, or give the %3$s another name."
                            .formatted(wanted.getKind(), wanted.getMetadata().getName(), owner.getKind()));
        }
        return client.resource(wanted)
                .fieldManager("stowage-operator")
                .forceConflicts()
                .serverSideApply();
    }

    /** Where clients reach a Service. Empty while a load balancer has no address. */
    static Optional<String> address(Service service) {
        if (!"LoadBalancer".equals(service.getSpec().getType())) {
            return Optional.ofNullable(service.getSpec().getClusterIP());
        }
        return Optional.ofNullable(service.getStatus().getLoadBalancer()).stream()
                .flatMap(balancer -> balancer.getIngress().stream())
                .flatMap(ingress -> Stream.of(ingress.getIp(), ingress.getHostname()))
                .filter(Objects::nonNull)
                .findFirst();
    }

    List<Pod> pods() {
        return client.pods()
                .inNamespace(namespace)
                .withLabels(selector())
                .list()
                .getItems();
    }

    /** Empty if the pod of the present spec is ready. Otherwise a sentence with the best cause that Kubernetes gives. */
    Optional<String> whyNotReady(Deployment deployment) {
        DeploymentStatus status = Objects.requireNonNullElseGet(deployment.getStatus(), DeploymentStatus::new);
        if (Objects.equals(
                        status.getObservedGeneration(), deployment.getMetadata().getGeneration())
                && Stream.of(status.getReplicas(), status.getUpdatedReplicas(), status.getReadyReplicas())
                        .allMatch(count -> Objects.equals(count, 1))) {
            return Optional.empty();
        }
        return Optional.of(status.getConditions().stream()
                .filter(condition -> condition.getType().equals("ReplicaFailure"))
                .map(DeploymentCondition::getMessage)
                .findFirst()
                .or(() -> pods().stream()
                        .filter(pod -> !pod.isMarkedForDeletion())
                        .flatMap(pod -> lastFailure(pod).or(() -> lastWarning(pod)).stream())
                        .findFirst())
                .map(cause -> "Its pod is not ready: " + cause.strip())
                .orElse("Its pod is starting."));
    }

    private static Optional<String> lastFailure(Pod pod) {
        return pod.getStatus().getContainerStatuses().stream()
                .map(ContainerStatus::getLastState)
                .filter(state -> state != null && state.getTerminated() != null)
                .map(state -> state.getTerminated())
                .map(end -> "it ended with %s (%d). %s"
                        .formatted(
                                end.getReason(), end.getExitCode(), Objects.requireNonNullElse(end.getMessage(), "")))
                .findFirst();
    }

    private Optional<String> lastWarning(Pod pod) {
        return client
                .v1()
                .events()
                .inNamespace(namespace)
                .withFields(Map.of("involvedObject.uid", pod.getMetadata().getUid(), "type", "Warning"))
                .list()
                .getItems()
                .stream()
                .max(Comparator.comparing(event -> Objects.requireNonNullElse(event.getLastTimestamp(), "")))
                .map(Event::getMessage);
    }

    private Map<String, String> selector() {
        return Map.of(
                "app.kubernetes.io/name",
                "stowage",
                COMPONENT_LABEL,
                component,
                OWNER_LABEL,
                owner.getMetadata().getUid());
    }
}
