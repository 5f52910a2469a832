package dev.stowage.operator.portal;

import dev.stowage.crds.StorageSLA;
import dev.stowage.crds.StorageSLAStatus;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.util.List;
import java.util.Objects;

/** The SLAs that a caller may list. */
record Slas(List<StorageSLA> items, boolean everyNamespace) {
    static Slas visibleTo(Caller caller, List<StorageSLA> all) {
        boolean everyNamespace = caller.may(Right.onSla("list", "", ""));
        return new Slas(
                all.stream()
                        .filter(sla -> everyNamespace
                                || caller.mayFind(
                                        Right.onSla("list", sla.getMetadata().getNamespace(), "")))
                        .toList(),
                everyNamespace);
    }

    /** Whatever the caller's rights. Only sums of these may be shown. */
    static List<StorageSLA> all(KubernetesClient client) {
        return client.resources(StorageSLA.class).inAnyNamespace().list().getItems();
    }

    static StorageSLAStatus status(StorageSLA sla) {
        return Objects.requireNonNullElse(sla.getStatus(), StorageSLAStatus.empty());
    }

    /** Whether a condition is true of the present spec. */
    static boolean holds(StorageSLA sla, String type) {
        return status(sla).conditions().stream()
                .anyMatch(condition -> condition.getType().equals(type)
                        && condition.getStatus().equals("True")
                        && Objects.equals(
                                condition.getObservedGeneration(),
                                sla.getMetadata().getGeneration()));
    }
}
