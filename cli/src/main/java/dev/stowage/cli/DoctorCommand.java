package dev.stowage.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.admission.Admission;
import dev.stowage.admission.InputException;
import dev.stowage.admission.Manifests;
import dev.stowage.ceph.Credentials;
import dev.stowage.crds.Limits;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkSpec;
import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "doctor",
        description = {
            "Check a Kubernetes cluster and its Ceph, before an install or after it. Changes nothing.",
            "Ceph is reached with each network's Secret. With no network, or with --conf, --monitors, --user or --keyring, it is reached as Ceph's own tools would."
        },
        exitCodeListHeading = "%nExit codes:%n",
        exitCodeList = {"0:no check failed; there may be warnings", "1:a check failed", "2:bad input"},
        footer = "%nExample:%n  stowage doctor -f network.yaml")
final class DoctorCommand implements Callable<Integer> {
    enum Part {
        KUBERNETES,
        CEPH
    }

    enum Format {
        TABLE,
        JSON
    }

    @Spec
    private @Nullable CommandSpec command;

    @Option(
            names = {"-f", "--filename"},
            arity = "1..*",
            paramLabel = "FILE",
            description =
                    "Also check these StorageNetworks, in place of the cluster's of the same name; - is standard input.")
    List<String> files = new ArrayList<>();

    @Option(
            names = {"-n", "--namespace"},
            paramLabel = "NAME",
            description = "Where the chart is or will be installed. Default: ${DEFAULT-VALUE}.")
    String namespace = "stowage";

    @Option(names = "--skip", paramLabel = "PART", description = "kubernetes or ceph, if this machine cannot reach it.")
    @Nullable
    Part skip;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FORMAT",
            description = "table (the default) or json.")
    Format format = Format.TABLE;

    @Mixin
    InputOptions input = new InputOptions();

    @Mixin
    KubeOptions kube = new KubeOptions();

    @Mixin
    CephOptions ceph = new CephOptions();

    private final List<Finding> findings = new ArrayList<>();
    private final Map<String, StorageNetworkSpec> networks = new TreeMap<>();
    private final Map<Credentials, Map<String, StorageNetworkSpec>> bySecret = new LinkedHashMap<>();

    @Override
    public Integer call() {
        CommandSpec spec = Objects.requireNonNull(command);
        if (!namespace.matches(Limits.NAMESPACE_PATTERN)) {
            throw new InputException("--namespace: use lower-case letters, digits and '-'.");
        }
        readNetworks(spec);
        if (skip != Part.KUBERNETES) {
            attempt("Kubernetes", () -> findings.addAll(kube.use(this::checkKubernetes)));
        }
        if (skip != Part.CEPH) {
            if (CephAccess.isGiven(ceph)) {
                findings.addAll(CephChecks.run(ceph.credentials(), networks));
            } else if (skip == Part.KUBERNETES || networks.isEmpty()) {
                attempt("Ceph", () -> findings.addAll(CephChecks.run(ceph.credentials(), networks)));
            } else {
                bySecret.forEach((credentials, on) -> findings.addAll(CephChecks.run(credentials, on)));
            }
        }
        spec.commandLine().getOut().print(render());
        return findings.stream().anyMatch(finding -> finding.level() == Finding.Level.FAIL) ? 1 : 0;
    }

    private void readNetworks(CommandSpec spec) {
        for (var network : Manifests.read(
                        files.stream().map(file -> input.read(spec, file)).toList())
                .networks()) {
            Question.refuse(Admission.check(network.spec()).stream()
                    .map(fault -> network.origin() + ": " + fault)
                    .toList());
            networks.put(network.name(), network.spec());
        }
        if (!files.isEmpty() && networks.isEmpty()) {
            throw new InputException("--filename: there is no StorageNetwork in " + String.join(", ", files) + ".");
        }
    }

    private List<Finding> checkKubernetes(KubernetesClient client) {
        KubernetesChecks checks = new KubernetesChecks(client, namespace);
        List<Node> nodes = client.nodes().list().getItems();
        findings.addAll(checks.prerequisites(nodes));
        findings.addAll(checks.installation());
        List<StorageNetwork> applied = checks.hasDefinitions()
                ? client.resources(StorageNetwork.class).list().getItems()
                : List.of();
        applied.forEach(network -> networks.putIfAbsent(network.getMetadata().getName(), network.getSpec()));
        networks.forEach((name, network) -> {
            findings.add(KubernetesChecks.sites(name, network, nodes));
            attempt("Secret of " + name, () -> checkSecret(client, name, network));
        });
        return applied.isEmpty() ? List.of() : checks.resources(applied);
    }

    private void checkSecret(KubernetesClient client, String name, StorageNetworkSpec network) {
        bySecret.computeIfAbsent(CephAccess.fromSecret(client, ceph, network.ceph()), _ -> new TreeMap<>())
                .put(name, network);
        boolean exposed =
                Objects.requireNonNull(network.ceph()).secretRef().namespace().equals(namespace);
        findings.add(
                exposed
                        ? Finding.warn(
                                "Secret of " + name,
                                "Every node's agent may read the Secrets in " + namespace
                                        + ". Move it to another namespace, and list it in the chart's cephSecrets.")
                        : Finding.ok("Secret of " + name, "It has monitors, userID and userKey"));
    }

    /** What cannot be reached is a finding, and the other checks go on. */
    private void attempt(String check, Runnable work) {
        try {
            work.run();
        } catch (InputException e) {
            findings.add(Finding.fail(check, String.valueOf(e.getMessage())));
        }
    }

    private String render() {
        if (format == Format.JSON) {
            return new ObjectMapper().valueToTree(Map.of("findings", findings)).toPrettyString() + "\n";
        }
        TextTable table = new TextTable(List.of("RESULT", "CHECK", "DETAIL"));
        findings.forEach(finding -> table.add(List.of(finding.level().name(), finding.check(), finding.message())));
        return table.render();
    }
}
