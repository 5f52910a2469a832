package dev.stowage.csi;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.VolumeException;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.session.UnavailableException;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** What every CSI call needs: its deadline, checks of its fields, and one place where failures become statuses. */
public final class Calls {
    private static final System.Logger LOG = System.getLogger(Calls.class.getName());
    private static final Duration LONGEST_CALL = Duration.ofMinutes(2);

    public interface Work<T> {
        T run() throws IOException;
    }

    private Calls() {}

    public static <T> void answer(StreamObserver<T> response, Work<T> work) {
        T result;
        try {
            result = work.run();
        } catch (IOException | RuntimeException e) {
            Status status = statusOf(e);
            if (status.getCode() == Status.Code.INTERNAL) {
                LOG.log(Level.ERROR, "A CSI call failed", e);
            } else {
                LOG.log(Level.INFO, "Refused a CSI call with {0}: {1}", status.getCode(), status.getDescription());
            }
            response.onError(status.asRuntimeException());
            return;
        }
        response.onNext(result);
        response.onCompleted();
    }

    public static Status statusOf(Exception failure) {
        return switch (failure) {
            case StatusRuntimeException e -> e.getStatus();
            case ObjectStoreException e -> cephStatus(e).withDescription("Ceph: " + e.getMessage());
            case VolumeException e -> volumeStatus(e).withDescription(e.getMessage());
            case UnavailableException e -> Status.UNAVAILABLE.withDescription(e.getMessage());
            case KubernetesClientException e -> Status.UNAVAILABLE.withDescription("Kubernetes: " + e.getMessage());
            default -> Status.INTERNAL.withDescription(failure.toString());
        };
    }

    private static Status volumeStatus(VolumeException failure) {
        return switch (failure.reason()) {
            case NO_STORE, KEY, ELSEWHERE, OLD_AGENT -> Status.FAILED_PRECONDITION;
            case NO_VOLUME -> Status.NOT_FOUND;
            case EXISTS -> Status.ALREADY_EXISTS;
            case FULL -> Status.RESOURCE_EXHAUSTED;
            case TOO_SMALL -> Status.OUT_OF_RANGE;
            case IN_USE -> Status.ABORTED;
            case UNSYNCED -> Status.UNAVAILABLE;
        };
    }

    private static Status cephStatus(ObjectStoreException failure) {
        return switch (failure.kind()) {
            case UNAVAILABLE -> Status.UNAVAILABLE;
            case FULL -> Status.RESOURCE_EXHAUSTED;
            case CONFLICT -> Status.ABORTED;
            // Never NOT_FOUND, which would tell the caller that the volume is gone.
            case DENIED, NO_POOL, NOT_FOUND -> Status.FAILED_PRECONDITION;
            case FAILED -> Status.INTERNAL;
        };
    }

    /** How long the caller of the present call will still wait, up to two minutes. */
    public static Duration timeLeft() {
        Deadline deadline = Context.current().getDeadline();
        return deadline == null
                ? LONGEST_CALL
                : Duration.ofMillis(
                        Math.clamp(deadline.timeRemaining(TimeUnit.MILLISECONDS), 0, LONGEST_CALL.toMillis()));
    }

    public static StatusRuntimeException refusal(Status status, String description) {
        return status.withDescription(description).asRuntimeException();
    }

    public static String required(String value, String field) {
        if (value.isEmpty()) {
            throw refusal(Status.INVALID_ARGUMENT, field + " is required.");
        }
        return value;
    }

    /** Text that is no handle names no volume. */
    public static VolumeHandle handle(String volumeId) {
        try {
            return VolumeHandle.parse(required(volumeId, "volume_id"));
        } catch (IllegalArgumentException e) {
            throw refusal(Status.NOT_FOUND, "volume_id names no volume. " + e.getMessage());
        }
    }
}
