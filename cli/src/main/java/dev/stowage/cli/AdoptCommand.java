package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "adopt",
        description = {
            "Give a new cluster the volumes and snapshots that an earlier one left in Ceph, and revoke the earlier one's keys. Apply the networks, SLAs and claims first. It can be run again.",
            "Ceph is reached with each network's Secret, unless --conf, --monitors or --keyring is given."
        },
        exitCodeListHeading = "%nExit codes:%n",
        exitCodeList = {
            "0:nothing is left to adopt",
            "1:something was left, for the reason given",
            "2:bad input, or the cluster cannot be used"
        },
        footer = "%nExample:%n  stowage volume adopt --dry-run")
final class AdoptCommand implements Callable<Integer> {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    @Spec
    private @Nullable CommandSpec command;

    @Parameters(
            paramLabel = "NAMESPACE/SLA",
            description =
                    "Only these SLAs. One that has its store already gets back the PersistentVolumes that it lacks.")
    List<String> only = new ArrayList<>();

    @Option(names = "--dry-run", description = "Show what would be done, and change nothing.")
    boolean dryRun;

    @Option(
            names = "--reclaim-policy",
            paramLabel = "POLICY",
            description = "Retain (the default), or Delete to have the data deleted with its claim or VolumeSnapshot.")
    Adoption.Policy policy = Adoption.Policy.RETAIN;

    @Mixin
    KubeOptions kube = new KubeOptions();

    @Mixin
    CephOptions ceph = new CephOptions();

    private final Set<String> seen = new HashSet<>();
    private boolean leftSomething;

    @Override
    public Integer call() {
        return kube.use(this::adopt);
    }

    private int adopt(KubernetesClient client) {
        List<StorageNetwork> networks =
                client.resources(StorageNetwork.class).list().getItems();
        if (networks.isEmpty()) {
            throw new InputException(
                    "The cluster has no StorageNetwork. Apply the earlier cluster's, under the same name.");
        }
        Credentials given = CephAccess.isGiven(ceph) ? ceph.credentials() : null;
        for (StorageNetwork network : networks) {
            Credentials credentials = given != null
                    ? given
                    : CephAccess.fromSecret(client, network.getSpec().ceph());
            try (CephAdmin admin =
                    new CephAdmin(credentials, network.getMetadata().getName(), TIMEOUT)) {
                adoptStores(client, admin);
            }
        }
        only.stream()
                .filter(sla -> !seen.contains(sla))
                .forEach(
                        sla -> leave(
                                sla,
                                "Ceph has no volume of it on this cluster's networks. `stowage volume list` shows what it has."));
        if (seen.isEmpty() && only.isEmpty()) {
            out().println("Nothing to adopt. A network finds only the stores that were made under its name.");
        }
        return leftSomething ? 1 : 0;
    }

    private void adoptStores(KubernetesClient client, CephAdmin admin) {
        StoreIndex index = new StoreIndex(admin.objects(StoreIndex.NAMESPACE), admin.catalogPool());
        for (StoreIndex.Entry entry : index.list()) {
            String name = entry.namespace() + "/" + entry.name();
            if (!only.isEmpty() && !only.contains(name)) {
                continue;
            }
            StorageSLA sla = client.resources(StorageSLA.class)
                    .inNamespace(entry.namespace())
                    .withName(entry.name())
                    .get();
            boolean owned = sla != null && sla.getMetadata().getUid().equals(entry.slaUid());
            StoreRecord store = new Catalog(admin.objects(entry.store()), admin.catalogPool())
                    .read()
                    .orElse(null);
            if (store == null || store.volumes().isEmpty() || (owned && only.isEmpty())) {
                continue;
            }
            seen.add(name);
            try {
                if (sla == null) {
                    throw new InputException("Apply that StorageSLA, with the network %s and a capacity of %s%s."
                            .formatted(
                                    store.tenancy().network(),
                                    ByteSize.brief(store.tenancy().capacityBytes()),
                                    store.tenancy().encrypted() ? ", encrypted with its earlier key" : ""));
                }
                requireHeir(sla, store, index);
                Adoption adoption = new Adoption(client, store, policy);
                if (!dryRun) {
                    // The volumes come first. Once the SLA has its StorageClass, a claim that is still waiting gets an
                    // empty one.
                    adoption.create();
                    if (!owned) {
                        handOver(client, admin, index, store.id(), sla);
                    }
                }
                out().println(name + ": " + (dryRun ? "would adopt" : "adopted") + " the store " + store.id());
                adoption.report().forEach(line -> out().println("  " + line));
                adoption.leftOut().forEach(why -> leave(name, why));
            } catch (InputException e) {
                leave(name, String.valueOf(e.getMessage()));
            }
        }
    }

    private static void requireHeir(StorageSLA sla, StoreRecord store, StoreIndex index) {
        Tenancy earlier = store.tenancy();
        if (sla.isMarkedForDeletion()) {
            throw new InputException("The SLA is being deleted. Apply it again once it has gone.");
        }
        if (!sla.getSpec().network().equals(earlier.network())) {
            throw new InputException("spec.network must be " + earlier.network()
                    + ", where its volumes are. Delete the SLA, and apply it with that.");
        }
        if ((sla.getSpec().encryption() != null) != earlier.encrypted()) {
            throw new InputException("spec.encryption must be " + (earlier.encrypted() ? "set" : "absent")
                    + ", as it was. Delete the SLA, and apply it so.");
        }
        if (index.list().stream()
                .anyMatch(entry -> entry.slaUid().equals(sla.getMetadata().getUid())
                        && !entry.store().equals(store.id()))) {
            throw new InputException("The SLA has another store than " + store.id()
                    + ", and can have only one. Copy the data over with `stowage volume mount`.");
        }
    }

    private static void handOver(
            KubernetesClient client, CephAdmin admin, StoreIndex index, String store, StorageSLA sla) {
        // With its key, the earlier cluster would delete the data when someone clears out its claims. Where this
        // cluster has had the store, its own mounts may be using the key.
        if (client.storage()
                .v1()
                .storageClasses()
                .withLabel(Names.STORE_LABEL, store)
                .list()
                .getItems()
                .isEmpty()) {
            admin.removeKey(store);
        }
        if (!index.reassign(store, sla.getMetadata().getUid())) {
            throw new InputException("The SLA got another store meanwhile. Run the command again.");
        }
    }

    private void leave(String sla, String why) {
        leftSomething = true;
        Objects.requireNonNull(command).commandLine().getErr().println(sla + ": not adopted. " + why);
    }

    private PrintWriter out() {
        return Objects.requireNonNull(command).commandLine().getOut();
    }
}
