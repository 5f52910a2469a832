package dev.stowage.volume.catalog;

import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.volume.codec.Frame;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The list of a network's stores, which no store's key reaches. A store is entered here before anything else is made
 * for it, and leaves last. Calls block, and one that changes nothing writes nothing.
 */
public final class StoreIndex {
    /** The RADOS namespace of the index. */
    public static final String NAMESPACE = "stowage";

    private final Document<Entries> document;

    /** @param objects opened on {@link #NAMESPACE} */
    public StoreIndex(ObjectStore objects, String catalogPool) {
        this.document =
                new Document<>(objects, new ObjectId(catalogPool, "stores"), Frame.Kind.STORE_INDEX, Entries.class);
    }

    /** A store, and the SLA that it was made for. */
    public record Entry(String store, String slaUid, String namespace, String name) {}

    record Entries(List<Entry> stores) {}

    public List<Entry> list() {
        return document.read().map(Entries::stores).orElse(List.of());
    }

    /** Adds the entry unless its SLA has one, and gives the SLA's entry. */
    public Entry register(Entry entry) {
        Predicate<Entry> sameSla = other -> other.slaUid().equals(entry.slaUid());
        List<Entry> stores = change(present -> present.stream().anyMatch(sameSla)
                ? present
                : Stream.concat(present.stream(), Stream.of(entry)).toList());
        return stores.stream().filter(sameSla).findFirst().orElseThrow();
    }

    /** Hands a store to another SLA, and tells whether that SLA has it now. One that has another store keeps that. */
    public boolean reassign(String store, String slaUid) {
        return change(present ->
                        present.stream().anyMatch(entry -> entry.slaUid().equals(slaUid))
                                ? present
                                : present.stream()
                                        .map(entry -> entry.store().equals(store)
                                                ? new Entry(store, slaUid, entry.namespace(), entry.name())
                                                : entry)
                                        .toList())
                .stream()
                .anyMatch(entry -> entry.store().equals(store) && entry.slaUid().equals(slaUid));
    }

    public void remove(String store) {
        change(present ->
                present.stream().filter(entry -> !entry.store().equals(store)).toList());
    }

    private List<Entry> change(UnaryOperator<List<Entry>> change) {
        return document.change(present -> Optional.of(
                                change.apply(present.map(Entries::stores).orElse(List.of())))
                        .filter(stores -> !stores.isEmpty())
                        .map(Entries::new))
                .map(Entries::stores)
                .orElse(List.of());
    }
}
