package dev.stowage.operator;

import dev.stowage.ceph.Credentials;
import dev.stowage.ceph.admin.CephAdmin;
import dev.stowage.volume.catalog.Catalog;
import dev.stowage.volume.catalog.StoreIndex;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * One network's part of a Ceph cluster.
 *
 * @param poolLock held from choosing a pool until a store names it, and while deleting pools
 */
record Backend(Credentials credentials, CephAdmin admin, Object poolLock) {
    StoreIndex index() {
        return new StoreIndex(admin.objects(StoreIndex.NAMESPACE), admin.catalogPool());
    }

    Catalog catalog(String store) {
        return new Catalog(admin.objects(store), admin.catalogPool());
    }

    /**
     * The id of an SLA's store, by the index. The status is not believed, but a disagreement stops all work on the
     * SLA: its data lies elsewhere, or the catalog is lost, and a fresh store would hide that.
     */
    Optional<String> storeOf(Sla sla) {
        List<StoreIndex.Entry> entries = index().list();
        Optional<String> indexed = entries.stream()
                .filter(entry -> entry.slaUid().equals(sla.uid()))
                .map(StoreIndex.Entry::store)
                .findFirst();
        String claimed = sla.status().storeId();
        if (claimed != null && !indexed.equals(Optional.of(claimed))) {
            throw missing(claimed);
        }
        if (indexed.isEmpty() && sla.grant().isEmpty()) {
            entries.forEach(entry -> requireNoInheritance(entry, sla));
        }
        return indexed;
    }

    /** With a fresh store, the claims of a restored cluster would get empty volumes, and their pods would start. */
    private void requireNoInheritance(StoreIndex.Entry entry, Sla sla) {
        if (entry.namespace().equals(sla.meta().getNamespace())
                && entry.name().equals(sla.meta().getName())
                && catalog(entry.store())
                        .read()
                        .filter(store -> !store.volumes().isEmpty())
                        .isPresent()) {
            throw new Blocked(
                    Reason.AWAITING_ADOPTION,
                    "Ceph holds the volumes of an earlier SLA of this name, in the store %s. If the cluster that made them is gone, have an administrator run `stowage volume adopt`. If it still runs, this cluster needs a network of another name. To start empty, give this SLA another name."
                            .formatted(entry.store()));
        }
    }

    Blocked missing(String store) {
        return new Blocked(
                Reason.STORE_MISSING,
                "The pool %s has no record of this SLA's store %s, so nothing is changed or deleted. Check that the network's Secret names the right cluster. An SLA that was restored from a backup needs `stowage volume adopt`. To give the store up, delete the SLA and remove its finalizer."
                        .formatted(admin.catalogPool(), store));
    }

    /** Every pool that a store names. Throws if any record cannot be read. */
    Set<String> namedPools() {
        return index().list().stream()
                .flatMap(entry -> catalog(entry.store()).read().stream())
                .flatMap(store -> store.pools().stream())
                .collect(Collectors.toSet());
    }
}
