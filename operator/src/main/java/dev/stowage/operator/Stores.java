package dev.stowage.operator;

import dev.stowage.admission.Grant;
import dev.stowage.ceph.Mutation;
import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.Ids;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.Rates;
import dev.stowage.volume.catalog.StoreIndex;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.Tenancy;
import dev.stowage.volume.catalog.VolumeRecord;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Makes and removes an SLA's store. The grant is in the status before anything is made. The index names the store
 * first and forgets it last, so that a run after a crash finds all that an earlier one left.
 */
record Stores(StoreResources resources, PoolSweeper sweeper, Pacing pacing) {
    private static final int REMOVALS_AT_ONCE = 64;

    /** Brings the store in line with the grant. Changes nothing if it is so already. */
    StoreRecord provision(
            Sla sla, Network network, Backend backend, CephHealth.Outage outage, List<StorageSLA> allSlas) {
        Grant grant = sla.grant().orElseThrow();
        String id = backend.storeOf(sla).orElse(null);
        if (id == null) {
            id = backend.index()
                    .register(new StoreIndex.Entry(
                            Ids.random(),
                            sla.uid(),
                            sla.meta().getNamespace(),
                            sla.meta().getName()))
                    .store();
        }
        Tenancy tenancy = new Tenancy(
                network.name(),
                sla.meta().getNamespace(),
                sla.meta().getName(),
                sla.spec().allowedNamespaces(),
                grant.capacityBytes(),
                sla.spec().whenCutOff() == StorageSLASpec.WhenCutOff.READ_CACHED,
                sla.spec().encryption() != null);
        Catalog catalog = backend.catalog(id);
        if (sla.status().storeId() != null && catalog.read().isEmpty()) {
            throw backend.missing(id);
        }
        // Ahead of the pools, so that a namespace loses its access even while Ceph refuses a new plan.
        Optional<StoreRecord> store = catalog.update(present -> present.withTenancy(tenancy));
        Optional<Plan> plan = network.planOf(grant);
        if (plan.isPresent()) {
            store = applyPlan(id, tenancy, plan.get(), new Steering(grant, network, outage.down()), network, backend);
        }
        Map<String, Rates> rates = pacing.ratesOf(sla, network, allSlas);
        if (!rates.isEmpty()) {
            store = catalog.update(present -> Pacing.applied(rates, present));
        }
        if (store.isEmpty()) {
            throw backend.missing(id);
        }
        if (!ensureSecret(id, sla, backend) && tenancy.encrypted()) {
            throw new Blocked(
                    Reason.KEY_UNAVAILABLE,
                    sla.conditions()
                            .current(Conditions.KEY_IN_SYNC)
                            .orElseThrow()
                            .getMessage());
        }
        resources.ensureStorageClass(id, sla.storageClassName(), tenancy.encrypted());
        sla.status(sla.status()
                .withStore(id, sla.storageClassName())
                .withBestEffortUploads(Pacing.bestEffortUploads(grant, store.get())));
        return store.get();
    }

    byte @Nullable [] wrappingKey(StoreRecord store) {
        return store.volumes().stream().anyMatch(VolumeRecord::encrypted)
                ? resources
                        .wrappingKey(store.id())
                        .map(Base64.getDecoder()::decode)
                        .orElse(null)
                : null;
    }

    /** Gives whether the Secret has a wrapping key. */
    private boolean ensureSecret(String id, Sla sla, Backend backend) {
        Optional<String> wrappingKey = new KeyCustody(id, backend).choose(sla, resources);
        resources.ensureSecret(
                id, backend.admin().ensureKey(id), backend.admin().catalogPool(), wrappingKey, sla.partitionBytes());
        return wrappingKey.isPresent();
    }

    /** Applies {@code allowedNamespaces} alone, for when the rest of a reconciliation is held up. */
    static void applyNamespaces(Sla sla, Backend backend) {
        backend.storeOf(sla)
                .ifPresent(id -> backend.catalog(id)
                        .update(store -> store.withTenancy(
                                store.tenancy().withAllowedNamespaces(sla.spec().allowedNamespaces()))));
    }

    private Optional<StoreRecord> applyPlan(
            String id, Tenancy tenancy, Plan plan, Steering steering, Network network, Backend backend) {
        synchronized (backend.poolLock()) {
            Catalog catalog = backend.catalog(id);
            catalog.read().ifPresent(store -> repair(store, plan, backend.admin()));
            List<Layout.Group> groups = plan.inPools(
                    backend.admin().ensureGroupPools(plan.groups(), () -> sweeper.inUse(network, backend)));
            catalog.createIfAbsent(StoreRecord.of(id, tenancy, groups));
            return catalog.update(
                    store -> steering.applied(store.withPlan(groups).withoutSpentLayouts()));
        }
    }

    /** A pool that is gone is not made again under data, since an empty one would hide the loss. */
    private static void repair(StoreRecord store, Plan plan, CephAdmin admin) {
        for (Layout.Group group : store.layouts().getLast().groups()) {
            if (plan.groups().contains(group.hosts())
                    && !admin.repair(group.pool(), group.hosts())
                    && !store.volumes().isEmpty()) {
                throw new Blocked(
                        Reason.STORE_MISSING,
                        "The pool %s, which holds part of this SLA's data, is gone. If it was renamed, rename it back."
                                .formatted(group.pool()));
            }
        }
    }

    /** Frees all that the store has. Throws {@link Blocked} while it has volumes, in Ceph or in Kubernetes. */
    void remove(Sla sla, Network network, Backend backend) {
        Optional<String> indexed = backend.storeOf(sla);
        if (indexed.isPresent()) {
            String id = indexed.get();
            Catalog catalog = backend.catalog(id);
            Optional<StoreRecord> store = catalog.update(StoreRecord::closeIfEmpty);
            Optional<Blocked> wait =
                    store.flatMap(found -> found.closed() ? waitingFor(id) : Optional.of(waitingFor(found.volumes())));
            if (wait.isPresent()) {
                // The driver needs the key to delete the volumes.
                ensureSecret(id, sla, backend);
                throw wait.get();
            }
            if (store.isEmpty() && sla.status().storeId() != null) {
                throw backend.missing(id);
            }
            resources.remove(id, sla.storageClassName());
            backend.admin().removeKey(id);
            sla.status(sla.status().withStore(null, null));
            sla.conditions()
                    .set(
                            Conditions.READY,
                            false,
                            Reason.DELETING,
                            "The SLA has no volumes, and its store is being removed.");
            sla.publish();
            store.ifPresent(closed ->
                    closed.pools().forEach(pool -> purge(backend.admin().objects(id), pool)));
            unlessGone(new KeyCustody(id, backend)::forget);
            if (!catalog.removeIfClosed()) {
                throw new IllegalStateException("Store " + id + " was opened again while it was being removed.");
            }
            backend.index().remove(id);
        }
        sweeper.sweep(network, backend);
    }

    /** A deletion can finish after its caller gave up. Only with the key can the driver tell the next caller so. */
    private Optional<Blocked> waitingFor(String store) {
        List<String> names = new ArrayList<>(resources.volumesToReclaim(store));
        names.addAll(resources.snapshotsToReclaim(store));
        return names.isEmpty()
                ? Optional.empty()
                : Optional.of(new Blocked(
                        Reason.WAITING_FOR_VOLUMES,
                        "The SLA's data is deleted. Deletion waits for these PersistentVolumes or VolumeSnapshotContents to go: %s. Delete any claim or VolumeSnapshot that is still bound to one."
                                .formatted(names.stream().limit(10).collect(Collectors.joining(", ")))));
    }

    private static Blocked waitingFor(List<VolumeRecord> volumes) {
        String some = volumes.stream()
                .limit(10)
                .map(volume -> (volume.isSnapshot() ? "the snapshot " : "") + volume.name() + " (namespace "
                        + volume.owner() + ")")
                .collect(Collectors.joining(", "));
        return new Blocked(
                Reason.WAITING_FOR_VOLUMES,
                "Deletion waits for %d volume%s: %s. Delete their PersistentVolumeClaims and VolumeSnapshots; a PersistentVolume or VolumeSnapshotContent must have the policy Delete."
                        .formatted(volumes.size(), volumes.size() == 1 ? "" : "s", some));
    }

    /** Removes what writers that died left behind in a closed store. */
    private static void purge(ObjectStore objects, String pool) {
        List<CompletableFuture<?>> removals = new ArrayList<>();
        Runnable finish = () -> {
            removals.forEach(removal -> unlessGone(() -> ObjectStoreException.await(removal)));
            removals.clear();
        };
        unlessGone(() -> objects.list(pool, name -> {
            removals.add(objects.mutate(new ObjectId(pool, name), new Mutation.Remove()));
            if (removals.size() == REMOVALS_AT_ONCE) {
                finish.run();
            }
        }));
        finish.run();
    }

    private static void unlessGone(Runnable call) {
        try {
            call.run();
        } catch (ObjectStoreException e) {
            if (e.kind() != ObjectStoreException.Kind.NOT_FOUND && e.kind() != ObjectStoreException.Kind.NO_POOL) {
                throw e;
            }
        }
    }
}
