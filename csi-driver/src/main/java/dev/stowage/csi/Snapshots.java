package dev.stowage.csi;

import com.google.protobuf.Timestamp;
import dev.stowage.csi.v1.CreateSnapshotRequest;
import dev.stowage.csi.v1.ListSnapshotsRequest;
import dev.stowage.csi.v1.ListSnapshotsResponse;
import dev.stowage.csi.v1.Snapshot;
import dev.stowage.volume.VolumeException;
import dev.stowage.volume.catalog.StoreRecord;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import io.grpc.Status;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Takes and lists snapshots. A snapshot's id has the form of a volume handle.
 *
 * @param stores gives the ids of all stores
 */
record Snapshots(Backend backend, Supplier<List<String>> stores) {
    static final String NAMESPACE_PARAMETER = "csi.storage.k8s.io/volumesnapshot/namespace";
    private static final String NAME_PARAMETER = "csi.storage.k8s.io/volumesnapshot/name";

    /** Keeps an answer below gRPC's usual limit of 4 MiB. */
    private static final int LONGEST_PAGE = 10_000;

    static boolean isUsable(VolumeRecord record) {
        return record.isSnapshot() && record.state() == VolumeRecord.State.READY;
    }

    Snapshot create(CreateSnapshotRequest request) {
        VolumeHandle source = VolumeId.of(Calls.required(request.getSourceVolumeId(), "source_volume_id"))
                .owned("snapshotted");
        for (String key : request.getParametersMap().keySet()) {
            Claim.check(
                    key.startsWith(Claim.SIDECAR_PARAMETERS),
                    "The VolumeSnapshotClass parameter \"" + key + "\" is unknown. The class takes none.");
        }
        String namespace = request.getParametersOrDefault(NAMESPACE_PARAMETER, "");
        Claim.check(
                !namespace.isEmpty(),
                "The snapshot's namespace is unknown. Run the snapshotter with --extra-create-metadata.");
        return backend.in(source.store(), volumes -> {
            StoreRecord store = volumes.store();
            Tenants.requireAdmitted(store, namespace);
            // The source of an earlier call's snapshot may be gone by now.
            Optional<VolumeRecord> earlier = store.snapshotNamed(request.getName());
            Tenants.requireOwner(earlier.isPresent() ? earlier.get() : Tenants.volume(store, source), namespace);
            String claim = request.getParametersOrDefault(NAME_PARAMETER, "");
            try {
                return describe(
                        store.id(), volumes.snapshot(request.getName(), claim, source.volume(), backend.host()));
            } catch (VolumeException e) {
                // The snapshotter takes RESOURCE_EXHAUSTED to mean "under way", and would not let the snapshot be
                // deleted.
                throw e.reason() == VolumeException.Reason.FULL
                        ? Status.FAILED_PRECONDITION
                                .withDescription(e.getMessage())
                                .asRuntimeException()
                        : e;
            }
        });
    }

    /** In the order of their ids. A token is the last id given, so it holds when that snapshot is deleted. */
    ListSnapshotsResponse list(ListSnapshotsRequest request) {
        Claim.check(request.getMaxEntries() >= 0, "max_entries must not be negative.");
        String after = request.getStartingToken();
        if (!after.isEmpty() && VolumeId.owning(after).isEmpty()) {
            throw Calls.refusal(Status.ABORTED, "starting_token is not from an earlier answer. List from the start.");
        }
        List<Snapshot> found = storesFor(request).stream()
                .flatMap(store -> backend.read(store).stream())
                .flatMap(store -> store.volumes().stream()
                        .filter(Snapshots::isUsable)
                        .map(record -> describe(store.id(), record)))
                .filter(snapshot -> matches(request.getSnapshotId(), snapshot.getSnapshotId())
                        && matches(request.getSourceVolumeId(), snapshot.getSourceVolumeId())
                        && snapshot.getSnapshotId().compareTo(after) > 0)
                .sorted(Comparator.comparing(Snapshot::getSnapshotId))
                .toList();
        int count = request.getMaxEntries() == 0 ? LONGEST_PAGE : Math.min(request.getMaxEntries(), LONGEST_PAGE);
        ListSnapshotsResponse.Builder page = ListSnapshotsResponse.newBuilder();
        found.stream().limit(count).forEach(snapshot -> page.addEntriesBuilder().setSnapshot(snapshot));
        if (found.size() > count) {
            page.setNextToken(found.get(count - 1).getSnapshotId());
        }
        return page.build();
    }

    private List<String> storesFor(ListSnapshotsRequest request) {
        String named = request.getSnapshotId().isEmpty() ? request.getSourceVolumeId() : request.getSnapshotId();
        return named.isEmpty()
                ? stores.get()
                : VolumeId.owning(named).map(VolumeHandle::store).stream().toList();
    }

    private static boolean matches(String filter, String value) {
        return filter.isEmpty() || filter.equals(value);
    }

    private static Snapshot describe(String store, VolumeRecord snapshot) {
        VolumeRecord.Origin origin = Objects.requireNonNull(snapshot.origin());
        Instant taken = Instant.ofEpochMilli(origin.takenMillis());
        return Snapshot.newBuilder()
                .setSnapshotId(new VolumeHandle(store, snapshot.id()).toString())
                .setSourceVolumeId(new VolumeHandle(store, origin.source()).toString())
                .setSizeBytes(snapshot.sizeBytes())
                .setCreationTime(Timestamp.newBuilder()
                        .setSeconds(taken.getEpochSecond())
                        .setNanos(taken.getNano()))
                .setReadyToUse(true)
                .build();
    }
}
