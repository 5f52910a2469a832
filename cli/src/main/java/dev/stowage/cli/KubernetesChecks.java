package dev.stowage.cli;

import dev.stowage.crds.CacheWarmup;
import dev.stowage.crds.CacheWarmupSpec;
import dev.stowage.crds.CacheWarmupStatus;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageNetworkStatus;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.crds.VolumeExport;
import dev.stowage.crds.VolumeExportSpec;
import dev.stowage.crds.VolumeExportStatus;
import dev.stowage.crds.VolumeSource;
import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.crds.VolumeSourceStatus;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.apiextensions.v1.CustomResourceDefinition;
import io.fabric8.kubernetes.api.model.apiextensions.v1.JSONSchemaProps;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.VersionInfo;
import io.fabric8.kubernetes.client.readiness.Readiness;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks that a cluster can run Stowage and, if it is installed, that it does. Changes nothing. */
record KubernetesChecks(KubernetesClient client, String namespace) {
    private static final int OLDEST_MINOR = 29;
    private static final String COMPONENT = "app.kubernetes.io/component";

    List<Finding> prerequisites(List<Node> nodes) {
        List<Finding> findings = new ArrayList<>();
        VersionInfo version = client.getKubernetesVersion();
        // Some providers write "29+".
        findings.add(
                Integer.parseInt("0" + version.getMinor().replaceAll("\\D", "")) < OLDEST_MINOR
                        ? Finding.fail(
                                "Kubernetes",
                                version.getGitVersion() + " is older than 1." + OLDEST_MINOR + ". Upgrade it.")
                        : Finding.ok("Kubernetes", version.getGitVersion()));

        List<String> foreign = names(nodes.stream().filter(node -> {
            Map<String, String> labels = node.getMetadata().getLabels();
            return "linux".equals(labels.get("kubernetes.io/os"))
                    && !labels.getOrDefault("kubernetes.io/arch", "amd64").equals("amd64");
        }));
        if (!foreign.isEmpty()) {
            findings.add(Finding.warn(
                    "Nodes",
                    "Stowage has run only on amd64, unlike " + Finding.some(foreign)
                            + ". Keep it off them with the chart's nodeSelector values."));
        }

        Namespace own = client.namespaces().withName(namespace).get();
        String level = own == null ? null : own.getMetadata().getLabels().get("pod-security.kubernetes.io/enforce");
        if (level != null && !level.equals("privileged")) {
            findings.add(Finding.fail(
                    "Pod security",
                    "The namespace %s enforces the level %s, and mounting needs privilege. Run `kubectl label namespace %1$s --overwrite pod-security.kubernetes.io/enforce=privileged`."
                            .formatted(namespace, level)));
        }

        findings.add(
                definition("volumesnapshots.snapshot.storage.k8s.io") == null
                        ? Finding.warn(
                                "Snapshots",
                                "The cluster has no VolumeSnapshot API. For snapshots, install its CRDs and controller, and then install or upgrade the chart.")
                        : Finding.ok("Snapshots", "The cluster has the VolumeSnapshot API"));
        return findings;
    }

    boolean hasDefinitions() {
        return Stream.of(StorageNetwork.class, StorageSLA.class)
                .allMatch(type -> definition(HasMetadata.getFullResourceName(type)) != null);
    }

    List<Finding> installation() {
        if (client.storage().v1().csiDrivers().withName(Names.CSI_DRIVER).get() == null) {
            return List.of(Finding.ok("Stowage", "Not installed"));
        }
        List<Finding> findings = new ArrayList<>(List.of(definitions()));
        List<Pod> pods = client.pods()
                .inNamespace(namespace)
                .withLabel("app.kubernetes.io/name", "stowage")
                .list()
                .getItems();
        Map<String, List<Pod>> byComponent = pods.stream()
                .filter(pod -> !pod.isMarkedForDeletion()
                        && !"Failed".equals(pod.getStatus().getPhase()))
                .collect(Collectors.groupingBy(
                        pod -> pod.getMetadata().getLabels().getOrDefault(COMPONENT, "")));
        for (String component : List.of("operator", "controller", "node", "agent")) {
            findings.add(pods(component, byComponent.getOrDefault(component, List.of())));
        }

        Set<String> registered = Set.copyOf(names(client.storage().v1().csiNodes().list().getItems().stream()
                .filter(node -> Stream.ofNullable(node.getSpec().getDrivers())
                        .flatMap(List::stream)
                        .anyMatch(driver -> driver.getName().equals(Names.CSI_DRIVER)))));
        List<String> unregistered = byComponent.getOrDefault("node", List.of()).stream()
                .filter(Readiness::isPodReady)
                .map(pod -> pod.getSpec().getNodeName())
                .filter(node -> !registered.contains(node))
                .toList();
        if (!unregistered.isEmpty()) {
            findings.add(Finding.fail(
                    "Registration",
                    "The kubelets of " + Finding.some(unregistered)
                            + " do not know the driver. Set the chart's kubeletDir to their --root-dir."));
        }
        return findings;
    }

    private Finding pods(String component, List<Pod> pods) {
        String check = "Pods: " + component;
        if (pods.isEmpty()) {
            return Finding.fail(
                    check,
                    "There is none in the namespace %s. See `kubectl -n %1$s get events`, or name another with --namespace."
                            .formatted(namespace));
        }
        List<String> unready = pods.stream()
                .filter(pod -> !Readiness.isPodReady(pod))
                .map(pod -> pod.getMetadata().getName() + " (" + state(pod) + ")")
                .toList();
        return unready.isEmpty()
                ? Finding.ok(check, pods.size() + " ready")
                : Finding.fail(
                        check,
                        "Not ready: " + Finding.some(unready) + ". See `kubectl -n " + namespace
                                + " describe pod` and the logs.");
    }

    private static String state(Pod pod) {
        return pod.getStatus().getContainerStatuses().stream()
                .map(ContainerStatus::getState)
                .filter(state -> state != null && state.getWaiting() != null)
                .map(state -> String.valueOf(state.getWaiting().getReason()))
                .findFirst()
                .orElse(String.valueOf(pod.getStatus().getPhase()));
    }

    /** Helm never upgrades a CRD, and the API server drops the fields that an old one lacks. */
    private Finding definitions() {
        List<String> missing = new ArrayList<>();
        findMissing(
                StorageNetwork.class,
                Map.of("spec", StorageNetworkSpec.class, "status", StorageNetworkStatus.class),
                missing);
        findMissing(StorageSLA.class, Map.of("spec", StorageSLASpec.class, "status", StorageSLAStatus.class), missing);
        findMissing(
                CacheWarmup.class, Map.of("spec", CacheWarmupSpec.class, "status", CacheWarmupStatus.class), missing);
        findMissing(
                VolumeExport.class,
                Map.of("spec", VolumeExportSpec.class, "status", VolumeExportStatus.class),
                missing);
        findMissing(
                VolumeSource.class,
                Map.of("spec", VolumeSourceSpec.class, "status", VolumeSourceStatus.class),
                missing);
        return missing.isEmpty()
                ? Finding.ok("CRDs", "They have every field of this release")
                : Finding.fail(
                        "CRDs",
                        "The cluster lacks "
                                + Finding.some(missing.stream().sorted().toList())
                                + ". Run `kubectl apply --server-side --force-conflicts -f charts/stowage/crds`.");
    }

    private void findMissing(Class<? extends HasMetadata> resource, Map<String, Class<?>> parts, List<String> missing) {
        CustomResourceDefinition definition = definition(HasMetadata.getFullResourceName(resource));
        if (definition == null) {
            missing.add(HasMetadata.getKind(resource));
            return;
        }
        JSONSchemaProps root =
                definition.getSpec().getVersions().getFirst().getSchema().getOpenAPIV3Schema();
        parts.forEach((name, type) -> findMissing(
                HasMetadata.getKind(resource) + "." + name,
                type,
                root.getProperties().get(name),
                missing));
    }

    private static void findMissing(String path, Type type, @Nullable JSONSchemaProps schema, List<String> missing) {
        if (schema == null) {
            missing.add(path);
        } else if (type instanceof ParameterizedType list && schema.getItems() != null) {
            findMissing(
                    path, list.getActualTypeArguments()[0], schema.getItems().getSchema(), missing);
        } else if (type instanceof Class<?> record && record.isRecord()) {
            for (RecordComponent field : Objects.requireNonNull(record.getRecordComponents())) {
                findMissing(
                        path + "." + field.getName(),
                        field.getGenericType(),
                        schema.getProperties().get(field.getName()),
                        missing);
            }
        }
    }

    /** One finding for each network and for each SLA in trouble, or one for all SLAs. */
    List<Finding> resources(List<StorageNetwork> networks) {
        List<Finding> findings = new ArrayList<>();
        for (StorageNetwork network : networks) {
            String check = "Network " + network.getMetadata().getName();
            findings.add(trouble(
                            check,
                            Objects.requireNonNullElse(network.getStatus(), StorageNetworkStatus.empty())
                                    .conditions())
                    .orElse(Finding.ok(check, "Ready")));
        }
        List<StorageSLA> slas =
                client.resources(StorageSLA.class).inAnyNamespace().list().getItems();
        List<Finding> troubled = slas.stream()
                .flatMap(sla -> trouble(
                        "SLA " + sla.getMetadata().getNamespace() + "/"
                                + sla.getMetadata().getName(),
                        Objects.requireNonNullElse(sla.getStatus(), StorageSLAStatus.empty())
                                .conditions())
                        .stream())
                .toList();
        findings.addAll(troubled);
        if (troubled.size() < slas.size()) {
            findings.add(Finding.ok("SLAs", slas.size() - troubled.size() + " ready"));
        }
        return findings;
    }

    /** An SLA that was refused is its tenant's matter, and no fault of the installation. */
    private static Optional<Finding> trouble(String check, List<Condition> conditions) {
        if (conditions.isEmpty()) {
            return Optional.of(Finding.warn(check, "The operator has not looked at it yet."));
        }
        BiFunction<String, String, Optional<String>> when = (type, status) -> conditions.stream()
                .filter(condition -> condition.getType().equals(type)
                        && condition.getStatus().equals(status))
                .findFirst()
                .map(condition -> condition.getReason() + ": " + condition.getMessage());
        return when.apply(StorageSLAStatus.ADMITTED, "False")
                .map(why -> Finding.warn(check, why))
                .or(() -> when.apply(StorageSLAStatus.READY, "False").map(why -> Finding.fail(check, why)))
                .or(() -> when.apply(StorageSLAStatus.DEGRADED, "True").map(why -> Finding.warn(check, why)))
                .or(() -> when.apply("Covered", "False").map(why -> Finding.warn(check, why)));
    }

    static Finding sites(String name, StorageNetworkSpec network, List<Node> nodes) {
        List<String> empty = network.edgeSites().stream()
                .filter(site -> nodes.stream()
                        .noneMatch(node -> node.getMetadata()
                                .getLabels()
                                .entrySet()
                                .containsAll(site.nodeSelectorOrDefault().entrySet())))
                .map(site -> site.name() + " " + site.nodeSelectorOrDefault())
                .toList();
        return empty.isEmpty()
                ? Finding.ok(
                        "Sites of " + name, "Each of the " + network.edgeSites().size() + " has a node")
                : Finding.warn(
                        "Sites of " + name,
                        "No node has the labels of " + Finding.some(empty)
                                + ". Label the nodes, or change the nodeSelector.");
    }

    private @Nullable CustomResourceDefinition definition(String name) {
        return client.apiextensions()
                .v1()
                .customResourceDefinitions()
                .withName(name)
                .get();
    }

    private static List<String> names(Stream<? extends HasMetadata> resources) {
        return resources.map(resource -> resource.getMetadata().getName()).toList();
    }
}
