package dev.stowage.volume.catalog;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;

/**
 * All that is needed to find a store's data.
 *
 * @param layouts every layout that a block may have; new blocks take the last
 * @param logPools every pool that may hold log segments and checkpoints; new ones go to the last
 * @param volumes the volumes and the snapshots
 * @param closed set once the store is empty and on its way out; it then takes no new volume
 * @param rates for each site; those of the site "" hold for everyone else, and without them nothing is paced
 * @param discarded the deleted members of families that live on, until clean-up has removed their trees
 */
public record StoreRecord(
        String id,
        Tenancy tenancy,
        List<Layout> layouts,
        List<String> logPools,
        List<VolumeRecord> volumes,
        boolean closed,
        Map<String, Rates> rates,

        @JsonInclude(JsonInclude.Include.NON_EMPTY) @JsonSetter(nulls = Nulls.AS_EMPTY)
        List<Discarded> discarded) {
    /** A tree that no volume or snapshot has any more. */
    public record Discarded(String family, int tree) {}

    public StoreRecord(
            String id,
            Tenancy tenancy,
            List<Layout> layouts,
            List<String> logPools,
            List<VolumeRecord> volumes,
            boolean closed,
            Map<String, Rates> rates) {
        this(id, tenancy, layouts, logPools, volumes, closed, rates, List.of());
    }

    public StoreRecord(
            String id,
            Tenancy tenancy,
            List<Layout> layouts,
            List<String> logPools,
            List<VolumeRecord> volumes,
            boolean closed) {
        this(id, tenancy, layouts, logPools, volumes, closed, Map.of());
    }

    public StoreRecord {
        rates = Collections.unmodifiableMap(new TreeMap<>(rates));
        layouts = List.copyOf(layouts);
        logPools = List.copyOf(logPools);
        volumes = List.copyOf(volumes);
        discarded = List.copyOf(discarded);
    }

    /** A new store. Its logs go to the pool of the group with the largest share. */
    public static StoreRecord of(String id, Tenancy tenancy, List<Layout.Group> groups) {
        return new StoreRecord(id, tenancy, List.of(), List.of(), List.of(), false).withPlan(groups);
    }

    /** Makes these the groups for new blocks. The present plan, given again, changes nothing. */
    public StoreRecord withPlan(List<Layout.Group> groups) {
        List<Layout> next = new ArrayList<>(layouts);
        if (!next.isEmpty() && next.getLast().cutsLike(groups)) {
            next.add(new Layout(next.removeLast().id(), groups));
        } else {
            next.add(new Layout(next.isEmpty() ? 1 : next.getLast().id() + 1, groups));
        }
        String logPool = Collections.max(groups, Comparator.comparingInt(Layout.Group::weight))
                .pool();
        List<String> pools = new ArrayList<>(logPools);
        pools.remove(logPool);
        pools.add(logPool);
        return new StoreRecord(id, tenancy, next, pools, volumes, closed, rates, discarded);
    }

    public StoreRecord withTenancy(Tenancy newTenancy) {
        return new StoreRecord(id, newTenancy, layouts, logPools, volumes, closed, rates, discarded);
    }

    public StoreRecord withVolumes(List<VolumeRecord> newVolumes) {
        return new StoreRecord(id, tenancy, layouts, logPools, newVolumes, closed, rates, discarded);
    }

    /** The same layouts with other hosts or sources. */
    public StoreRecord withLayouts(List<Layout> newLayouts) {
        return new StoreRecord(id, tenancy, newLayouts, logPools, volumes, closed, rates, discarded);
    }

    public StoreRecord withVolume(String volumeId, UnaryOperator<VolumeRecord> change) {
        return withVolumes(volumes.stream()
                .map(volume -> volume.id().equals(volumeId) ? change.apply(volume) : volume)
                .toList());
    }

    public StoreRecord withRates(Map<String, Rates> newRates) {
        return new StoreRecord(id, tenancy, layouts, logPools, volumes, closed, newRates, discarded);
    }

    public StoreRecord withDiscarded(List<Discarded> trees) {
        return new StoreRecord(id, tenancy, layouts, logPools, volumes, closed, rates, trees);
    }

    /** Notes how far a family has moved to the newest layout. */
    public StoreRecord withProgress(String family, int oldestLayout, long bytesLeft) {
        List<VolumeRecord> members = family(family);
        return withVolumes(volumes.stream()
                .map(volume -> volume.family().equals(family)
                        ? volume.withProgress(oldestLayout, volume.equals(members.getFirst()) ? bytesLeft : 0)
                        : volume)
                .toList());
    }

    /** Drops the layouts that every volume has left behind, and the log pools that only they named. */
    public StoreRecord withoutSpentLayouts() {
        int oldest = volumes.stream()
                .mapToInt(VolumeRecord::oldestLayout)
                .reduce(layouts.getLast().id(), Math::min);
        List<Layout> kept =
                layouts.stream().filter(layout -> layout.id() >= oldest).toList();
        List<String> pools = logPools.stream()
                .filter(pool -> kept.stream()
                        .flatMap(layout -> layout.groups().stream())
                        .anyMatch(group -> group.pool().equals(pool)))
                .toList();
        return new StoreRecord(id, tenancy, kept, pools, volumes, closed, rates, discarded);
    }

    /** Closes the store if it has no volume, and otherwise leaves it as it is. */
    public StoreRecord closeIfEmpty() {
        return new StoreRecord(id, tenancy, layouts, logPools, volumes, closed || volumes.isEmpty(), rates, discarded);
    }

    public Optional<Layout> layout(int layoutId) {
        return layouts.stream().filter(layout -> layout.id() == layoutId).findFirst();
    }

    public Optional<VolumeRecord> volume(String volumeId) {
        return volumes.stream().filter(volume -> volume.id().equals(volumeId)).findFirst();
    }

    public Optional<VolumeRecord> volumeNamed(String name) {
        return volumes.stream()
                .filter(volume -> !volume.isSnapshot() && volume.name().equals(name))
                .findFirst();
    }

    public List<VolumeRecord> snapshots() {
        return volumes.stream().filter(VolumeRecord::isSnapshot).toList();
    }

    public Optional<VolumeRecord> snapshotNamed(String name) {
        return snapshots().stream()
                .filter(snapshot -> snapshot.name().equals(name))
                .findFirst();
    }

    /** A family's volumes and snapshots, oldest first. */
    public List<VolumeRecord> family(String family) {
        return volumes.stream().filter(volume -> volume.family().equals(family)).toList();
    }

    public boolean usesTree(String family, int tree) {
        return discarded.contains(new Discarded(family, tree))
                || family(family).stream().anyMatch(member -> member.tree() == tree);
    }

    /** A family's discarded trees, but for those that an unfinished copy still needs. */
    public List<Discarded> droppable(String family) {
        return discarded.stream()
                .filter(one -> one.family().equals(family))
                .filter(one -> family(family).stream()
                        .noneMatch(member -> member.state() == VolumeRecord.State.CREATING
                                && member.origin() != null
                                && member.origin().tree() == one.tree()))
                .toList();
    }

    /** Every pool that may hold objects of this store, the catalog's aside. */
    public Set<String> pools() {
        Set<String> pools = new TreeSet<>(logPools);
        layouts.forEach(layout -> layout.groups().forEach(group -> pools.add(group.pool())));
        return pools;
    }

    /** What is left of the SLA's capacity for new volumes and snapshots. */
    public long unclaimedBytes() {
        long claimed = volumes.stream().mapToLong(VolumeRecord::capacityBytes).sum();
        return Math.max(0, tenancy.capacityBytes() - claimed);
    }
}
