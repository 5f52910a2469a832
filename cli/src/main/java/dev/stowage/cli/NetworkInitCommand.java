package dev.stowage.cli;

import dev.stowage.admission.Admission;
import dev.stowage.admission.InputException;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.rados.Monitors;
import dev.stowage.crds.Limits;
import dev.stowage.crds.Names;
import dev.stowage.crds.QuantityException;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageNetworkSpec;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "init",
        description = {
            "Print a draft of a StorageNetwork, from Ceph's CRUSH tree and the labels of the cluster's nodes. Changes nothing.",
            "Ceph is reached with the Secret, unless --crush, --conf, --monitors, --user or --keyring is given."
        },
        footer = "%nExample:%n  stowage network init --capacity 10Gbps > network.yaml")
final class NetworkInitCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Option(names = "--name", paramLabel = "NAME", description = "The network's name. Default: ${DEFAULT-VALUE}.")
    String name = "backbone";

    @Option(
            names = "--secret",
            paramLabel = "NAMESPACE/NAME",
            description = "The Secret with the operator's Ceph key. Default: ${DEFAULT-VALUE}.")
    String secret = "stowage-admin/ceph";

    @Option(
            names = "--crush",
            paramLabel = "FILE",
            description =
                    "The output of `ceph osd crush dump`, if this machine cannot reach Ceph; - is standard input.")
    @Nullable
    String crush;

    @Option(
            names = "--bucket-type",
            paramLabel = "TYPE",
            description = "Each CRUSH bucket of this type becomes a storage node. Default: ${DEFAULT-VALUE}.")
    String bucketType = "host";

    @Option(
            names = "--site-label",
            paramLabel = "LABEL",
            description = "Each value of this node label becomes a site. Default: ${DEFAULT-VALUE}.")
    String siteLabel = Names.ZONE_LABEL;

    @Option(
            names = "--capacity",
            paramLabel = "RATE",
            description = "The rate of every link. Default: left for you to fill in.")
    @Nullable
    String capacity;

    @Mixin
    InputOptions input = new InputOptions();

    @Mixin
    KubeOptions kube = new KubeOptions();

    @Mixin
    CephOptions ceph = new CephOptions();

    @Override
    public void run() {
        CommandSpec spec = Objects.requireNonNull(command);
        NetworkYaml.checkName(name);
        String[] parts = secret.split("/", -1);
        if (parts.length != 2
                || !parts[0].matches(Limits.NAMESPACE_PATTERN)
                || !parts[1].matches(Limits.OBJECT_NAME_PATTERN)) {
            throw new InputException("--secret: write NAMESPACE/NAME, such as stowage-admin/ceph.");
        }
        var access = new StorageNetworkSpec.Ceph(new StorageNetworkSpec.SecretRef(parts[0], parts[1]));
        String rate = rate();
        NetworkDraft draft = kube.use(client -> new NetworkDraft(
                crush == null ? fetchTree(client, access) : CrushTree.read(input.read(spec, crush)),
                client.nodes().list().getItems(),
                siteLabel,
                note -> spec.commandLine().getErr().println("note: " + note)));
        StorageNetworkSpec network = draft.draft(bucketType, rate, access);
        // The places are checked without the links, whose rates may be missing.
        Admission.check(new StorageNetworkSpec(
                        access, null, null, network.storageNodes(), network.edgeSites(), List.of()))
                .forEach(fault -> draft.notes().accept(fault.toString()));
        spec.commandLine().getOut().print(NetworkYaml.render(name, network));
    }

    private String rate() {
        try {
            return capacity == null
                    ? NetworkDraft.UNKNOWN_RATE
                    : Rate.format(Rate.parse(capacity).bitsPerSecond());
        } catch (QuantityException e) {
            throw new InputException("--capacity: " + e.getMessage(), e);
        }
    }

    private CrushTree fetchTree(KubernetesClient client, StorageNetworkSpec.Ceph access) {
        Credentials credentials =
                CephAccess.isGiven(ceph) ? ceph.credentials() : CephAccess.fromSecret(client, ceph, access);
        try (Monitors monitors = new Monitors(credentials, Duration.ofSeconds(15))) {
            return new CrushTree(monitors.send("osd crush dump", Map.of()).json());
        }
    }
}
