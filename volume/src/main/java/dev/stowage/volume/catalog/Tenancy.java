package dev.stowage.volume.catalog;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;

/**
 * What a store takes from its SLA.
 *
 * @param namespace the SLA's Kubernetes namespace
 * @param capacityBytes the limit on the sum of the volumes' sizes
 * @param readCachedWhenCutOff whether a node that cannot reach Ceph goes on serving reads, which may be out of date
 * @param encrypted whether new volumes are encrypted
 */
public record Tenancy(
        String network,
        String namespace,
        String name,
        List<String> allowedNamespaces,
        long capacityBytes,
        boolean readCachedWhenCutOff,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean encrypted) {
    public Tenancy(
            String network,
            String namespace,
            String name,
            List<String> allowedNamespaces,
            long capacityBytes,
            boolean readCachedWhenCutOff) {
        this(network, namespace, name, allowedNamespaces, capacityBytes, readCachedWhenCutOff, false);
    }

    public Tenancy(String network, String namespace, String name, List<String> allowedNamespaces, long capacityBytes) {
        this(network, namespace, name, allowedNamespaces, capacityBytes, false);
    }

    public Tenancy {
        allowedNamespaces = List.copyOf(allowedNamespaces);
    }

    /** Whether pods and claims of a Kubernetes namespace may use the store at all. */
    public boolean admits(String claimant) {
        return namespace.equals(claimant) || allowedNamespaces.contains(claimant);
    }

    public Tenancy withAllowedNamespaces(List<String> allowed) {
        return new Tenancy(network, namespace, name, allowed, capacityBytes, readCachedWhenCutOff, encrypted);
    }
}
