package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.crds.ByteSize;
import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageSLA;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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
            "Ceph is reached with each network's Secret, unless --conf, --monitors, --user or --keyring is given."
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

    @Option(names = "--store", paramLabel = "ID", description = "The store to take, for an SLA that has had several.")
    List<String> chosen = new ArrayList<>();

    @Option(
            names = "--in-use",
            description = "The volumes are mounted in this very cluster: adopt them all the same, and keep the key.")
    boolean inUse;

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
                    : CephAccess.fromSecret(client, ceph, network.getSpec().ceph());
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
        Map<String, List<StoreIndex.Entry>> bySla = index.list().stream()
                .collect(Collectors.groupingBy(
                        entry -> entry.namespace() + "/" + entry.name(), TreeMap::new, Collectors.toList()));
        bySla.forEach((name, entries) -> {
            try {
                if (only.isEmpty() || only.contains(name)) {
                    adoptSla(client, admin, index, name, entries);
                }
            } catch (InputException e) {
                leave(name, String.valueOf(e.getMessage()));
            }
        });
    }

    private void adoptSla(
            KubernetesClient client, CephAdmin admin, StoreIndex index, String name, List<StoreIndex.Entry> entries) {
        StorageSLA sla = client.resources(StorageSLA.class)
                .inNamespace(entries.getFirst().namespace())
                .withName(entries.getFirst().name())
                .get();
        String own = entries.stream()
                .filter(entry ->
                        sla != null && entry.slaUid().equals(sla.getMetadata().getUid()))
                .map(StoreIndex.Entry::store)
                .findFirst()
                .orElse("");
        List<StoreRecord> stores = new ArrayList<>();
        for (StoreIndex.Entry entry : entries) {
            boolean owned = entry.store().equals(own);
            Optional<StoreRecord> store = new Catalog(admin.objects(entry.store()), admin.catalogPool())
                    .read()
                    .filter(found -> !found.volumes().isEmpty());
            if (store.isEmpty() && !owned) {
                out().println(name + ": the earlier store " + entry.store()
                        + " has no volume. It stays in Ceph, with its key and its hold on pools.");
            } else if (!owned || !only.isEmpty()) {
                store.ifPresent(stores::add);
            }
        }
        if (stores.isEmpty()) {
            return;
        }
        seen.add(name);
        StoreRecord store = choose(stores, own);
        if (sla == null) {
            throw new InputException("Apply that StorageSLA, with the network %s and a capacity of %s%s."
                    .formatted(
                            store.tenancy().network(),
                            ByteSize.brief(store.tenancy().capacityBytes()),
                            store.tenancy().encrypted() ? ", encrypted with its earlier key" : ""));
        }
        Optional<Handover> handover = Optional.of(new Handover(admin, index, store, inUse))
                .filter(_ -> !store.id().equals(own));
        handover.ifPresent(steps -> steps.check(sla));
        Adoption adoption = new Adoption(client, store, policy);
        if (!dryRun) {
            // The volumes come first. Once the SLA has its StorageClass, a claim that is still waiting gets an empty
            // one.
            adoption.create();
            handover.ifPresent(steps -> steps.run(sla));
        }
        out().println(name + ": " + (dryRun ? "would adopt" : "adopted") + " the store " + store.id());
        Stream.concat(adoption.report().stream(), handover.stream().flatMap(steps -> steps.report().stream()))
                .forEach(line -> out().println("  " + line));
        adoption.leftOut().forEach(why -> leave(name, why));
    }

    /** An SLA that was given up and applied again has left several stores, and only a person knows which is wanted. */
    private StoreRecord choose(List<StoreRecord> stores, String own) {
        List<StoreRecord> named = stores.stream()
                .filter(store -> store.id().equals(own) || chosen.contains(store.id()))
                .toList();
        if (named.size() != 1 && stores.size() > 1) {
            throw new InputException("It has had several stores: "
                    + stores.stream().map(StoreRecord::id).collect(Collectors.joining(", "))
                    + ", the oldest first. Choose one with --store; `stowage volume list` shows their volumes.");
        }
        return (named.isEmpty() ? stores : named).getFirst();
    }

    private void leave(String sla, String why) {
        leftSomething = true;
        Objects.requireNonNull(command).commandLine().getErr().println(sla + ": not adopted. " + why);
    }

    private PrintWriter out() {
        return Objects.requireNonNull(command).commandLine().getOut();
    }
}
