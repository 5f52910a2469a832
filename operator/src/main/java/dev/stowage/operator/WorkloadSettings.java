package dev.stowage.operator;

import io.fabric8.kubernetes.api.model.LocalObjectReference;
import io.fabric8.kubernetes.api.model.ResourceRequirements;
import io.fabric8.kubernetes.api.model.SeccompProfile;
import io.fabric8.kubernetes.api.model.Toleration;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;
import java.util.Map;

/** The chart's values for the pods that the operator makes. The chart gives every field. */
record WorkloadSettings(String image, String pullPolicy, List<LocalObjectReference> pullSecrets, Nfs nfs) {
    static final String VARIABLE = "STOWAGE_WORKLOADS";

    /** For an operator that runs without the chart. It knows no image of its own, and so exports nothing. */
    private static final WorkloadSettings WITHOUT_CHART = new WorkloadSettings(
            "stowage",
            "IfNotPresent",
            List.of(),
            new Nfs(0, "ClusterIP", Map.of(), "", new SeccompProfile(), new ResourceRequirements(), List.of()));

    record Nfs(
            int exportsPerNamespace,
            String serviceType,
            Map<String, String> serviceAnnotations,
            String loadBalancerClass,
            SeccompProfile seccompProfile,
            ResourceRequirements resources,
            List<Toleration> tolerations) {}

    static WorkloadSettings fromEnvironment() {
        String json = System.getenv(VARIABLE);
        return json == null ? WITHOUT_CHART : parse(json);
    }

    static WorkloadSettings parse(String json) {
        return new KubernetesSerialization().unmarshal(json, WorkloadSettings.class);
    }
}
