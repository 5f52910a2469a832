package dev.stowage.operator;

import dev.stowage.crds.StorageSLAStatus;
import io.fabric8.kubernetes.api.model.Condition;
import io.fabric8.kubernetes.api.model.ConditionBuilder;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** A resource's conditions as they are being changed. A transition time moves only with its condition's status. */
final class Conditions {
    static final String ADMITTED = StorageSLAStatus.ADMITTED;
    static final String READY = StorageSLAStatus.READY;
    static final String DEGRADED = StorageSLAStatus.DEGRADED;
    static final String CACHE_SUFFICIENT = StorageSLAStatus.CACHE_SUFFICIENT;
    static final String KEY_IN_SYNC = StorageSLAStatus.KEY_IN_SYNC;
    static final String RECLAIMED = "Reclaimed";
    static final String COVERED = "Covered";
    static final String DELETABLE = "Deletable";

    private static final int MAX_MESSAGE = 4096;

    private final Map<String, Condition> byType = new LinkedHashMap<>();
    private final long generation;

    Conditions(List<Condition> present, long generation) {
        present.forEach(condition -> byType.put(condition.getType(), condition));
        this.generation = generation;
    }

    void set(String type, boolean holds, Reason reason, String message) {
        set(type, holds, reason.word(), message);
    }

    void set(String type, boolean holds, Blocked cause) {
        set(type, holds, cause.reason(), cause.message());
    }

    void set(String type, boolean holds, String reason, String message) {
        String status = holds ? "True" : "False";
        Condition before = byType.get(type);
        String since = before != null && before.getStatus().equals(status)
                ? before.getLastTransitionTime()
                : Instant.now().truncatedTo(ChronoUnit.SECONDS).toString();
        byType.put(
                type,
                new ConditionBuilder()
                        .withType(type)
                        .withStatus(status)
                        .withReason(reason)
                        .withMessage(message.substring(0, Math.min(message.length(), MAX_MESSAGE)))
                        .withObservedGeneration(generation)
                        .withLastTransitionTime(since)
                        .build());
    }

    void remove(String type) {
        byType.remove(type);
    }

    /** The condition, if it was set for the present spec. */
    Optional<Condition> current(String type) {
        return Optional.ofNullable(byType.get(type))
                .filter(condition -> Objects.equals(condition.getObservedGeneration(), generation));
    }

    boolean holds(String type) {
        Condition condition = byType.get(type);
        return condition != null && isTrue(condition);
    }

    static boolean isTrue(Condition condition) {
        return condition.getStatus().equals("True");
    }

    List<Condition> list() {
        return List.copyOf(byType.values());
    }
}
