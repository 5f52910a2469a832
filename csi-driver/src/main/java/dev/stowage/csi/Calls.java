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
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** What every CSI call needs: its deadline, checks of its fields, and one place where failures become statuses. */
public final class Calls {
    private static final System.Logger LOG = System.getLogger(Calls.class.getName());
    private static final Duration LONGEST_CALL = Duration.ofMinutes(2);
    private static final int MAX_NAME_LENGTH = 128;

    // Platform threads, because calls block in native code.
    private static final ExecutorService WORKERS = Executors.newCachedThreadPool(
            Thread.ofPlatform().daemon().name("csi-work-", 0).factory());

    public interface Work<T> {
        T run() throws IOException;
    }

    private Calls() {}

    /**
     * Answers by the caller's deadline. Work that is not done by then goes on, since Ceph cannot be called off. It keeps
     * its volume's {@link Turns turn}, so the caller's next attempt waits for it and finds its result.
     */
    public static <T> void answer(StreamObserver<T> response, Work<T> work) {
        T result;
        try {
            result = inTime(work);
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

    private static <T> T inTime(Work<T> work) throws IOException {
        Future<T> result = WORKERS.submit(Context.current().wrap((Callable<T>) work::run));
        Duration left = timeLeft();
        try {
            // A little early, so that the caller learns the cause.
            return result.get(left.toMillis() - Math.min(left.toMillis() / 10, 1000), TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            throw refusal(
                    Status.DEADLINE_EXCEEDED,
                    "The call is still under way, and can be repeated. If this lasts, check that Ceph answers.");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw refusal(Status.UNAVAILABLE, "The driver is stopping.");
        } catch (ExecutionException e) {
            switch (e.getCause()) {
                case IOException cause -> throw cause;
                case RuntimeException cause -> throw cause;
                case null, default -> throw new IllegalStateException(e.getCause());
            }
        }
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

    static String name(String name) {
        if (required(name, "name").length() > MAX_NAME_LENGTH) {
            throw refusal(Status.INVALID_ARGUMENT, "name takes at most " + MAX_NAME_LENGTH + " characters.");
        }
        return name;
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
