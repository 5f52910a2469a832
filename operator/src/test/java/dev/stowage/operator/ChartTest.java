package dev.stowage.operator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.stowage.localceph.Command;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChartTest {
    private static final Path CHART = Path.of("../charts/stowage");
    private static final YAMLMapper YAML = new YAMLMapper();
    private static final List<JsonNode> DEFAULTS = render();
    private static final List<JsonNode> EVERYTHING = render(
            "kubeletDir=/data/kubelet",
            "operator.replicas=2",
            "replaceAfter=2h",
            "networkPolicies.enabled=true",
            "networkPolicies.egress[0].to[0].ipBlock.cidr=192.0.2.0/24",
            "monitoring.podMonitor.enabled=true",
            "monitoring.alerts.enabled=true",
            "monitoring.alerts.labels.release=ours",
            "monitoring.dashboard.enabled=true");

    @Test
    void onlyWhatMountsIsPrivilegedAndTheRestHasNoCapabilities() {
        assertThat(containers()
                        .filter(container ->
                                container.at("/securityContext/privileged").asBoolean()))
                .map(container -> container.path("name").asText())
                .containsExactly("node");
        assertThat(containers()
                        .filter(container -> !container.path("name").asText().equals("node")))
                .hasSizeGreaterThan(4)
                .map(container -> container.path("securityContext"))
                .allSatisfy(context -> {
                    assertThat(context.path("capabilities")).hasToString("{\"drop\":[\"ALL\"]}");
                    assertThat(context.path("allowPrivilegeEscalation")).hasToString("false");
                    assertThat(context.path("readOnlyRootFilesystem")).hasToString("true");
                });
        assertThat(DEFAULTS.toString()).doesNotContain("hostNetwork", "hostPID", "hostIPC");
    }

    @Test
    void everyContainerHasLimitsAndIsOursWithProbesOrUpstreams() {
        assertThat(containers()).allSatisfy(container -> {
            assertThat(List.of("/resources/limits/memory", "/resources/requests/memory", "/resources/requests/cpu"))
                    .noneMatch(path -> container.at(path).isMissingNode());
            if (container.path("image").asText().startsWith("stowage:")) {
                assertThat(container.at("/readinessProbe/httpGet/path").asText())
                        .isEqualTo("/q/health/ready");
                assertThat(container.at("/livenessProbe/httpGet/path").asText()).isEqualTo("/q/health/live");
            } else {
                assertThat(container.path("image").asText())
                        .matches("registry\\.k8s\\.io/sig-storage/csi-[a-z-]+:v[0-9.]+");
            }
        });
    }

    @Test
    void noRoleHasAWildcardOrReadsTheClustersSecrets() {
        assertThat(Stream.concat(rules("Role"), rules("ClusterRole")))
                .isNotEmpty()
                .noneMatch(
                        rule -> rule.toString().matches(".*(\\*|\"escalate\"|\"bind\"|\"impersonate\"|pods/exec).*"));
        assertThat(rules("ClusterRole")
                        .filter(rule -> rule.path("resources").toString().contains("\"secrets\""))
                        // The operator gives a source's worker a Secret, and cannot read it back.
                        .filter(rule -> !rule.path("verbs").toString().equals("[\"create\"]")))
                .allMatch(rule -> !rule.path("resourceNames").isEmpty()
                        && rule.path("verbs").toString().equals("[\"get\"]"));
        assertThat(one(DEFAULTS, "ServiceAccount", "node").path("automountServiceAccountToken"))
                .hasToString("false");
    }

    @Test
    void theKubeletsFolderMovesEverywhere() {
        assertThat(DEFAULTS.toString()).contains("/var/lib/kubelet/pods");
        assertThat(EVERYTHING.toString())
                .contains("/data/kubelet/pods", "/data/kubelet/plugins_registry")
                .doesNotContain("/var/lib/kubelet");
    }

    @Test
    void eachDeploymentHasABudgetThatLetsADrainThrough() {
        for (String component : List.of("operator", "controller")) {
            JsonNode budget = one(DEFAULTS, "PodDisruptionBudget", component).path("spec");
            assertThat(budget.path("selector"))
                    .isEqualTo(one(DEFAULTS, "Deployment", component).at("/spec/selector"));
            assertThat(budget.path("maxUnavailable").asInt()).isOne();
        }
    }

    @Test
    void networkPoliciesLeaveThePeerPortToAgentsAndTheNodeServiceNoWayOut() {
        assertThat(all(DEFAULTS, "NetworkPolicy")).isEmpty();
        assertThat(all(EVERYTHING, "NetworkPolicy")).hasSize(4);
        JsonNode agents = one(EVERYTHING, "DaemonSet", "agent").at("/spec/selector");
        JsonNode policy = one(EVERYTHING, "NetworkPolicy", "agent").path("spec");
        assertThat(policy.path("ingress").findValuesAsText("port")).containsExactly("8080", "7470");
        assertThat(List.of(
                        policy.path("podSelector"),
                        policy.at("/ingress/1/from/0/podSelector"),
                        policy.at("/egress/1/to/0/podSelector")))
                .containsOnly(agents);
        assertThat(policy.at("/egress/0/to/0/ipBlock/cidr").asText()).isEqualTo("192.0.2.0/24");

        JsonNode node = one(EVERYTHING, "NetworkPolicy", "node").path("spec");
        assertThat(node.path("policyTypes").toString()).contains("Egress");
        assertThat(node.path("egress")).isEmpty();
    }

    @Test
    void theAlertsAndTheDashboardArriveUnchanged() throws IOException {
        assertThat(DEFAULTS.toString()).doesNotContain("monitoring.coreos.com");
        JsonNode rules = one(EVERYTHING, "PrometheusRule", "monitoring");
        assertThat(rules.path("spec")).isEqualTo(YAML.readTree(MonitoringTest.ALERTS.toFile()));
        assertThat(rules.at("/metadata/labels/release").asText()).isEqualTo("ours");
        assertThat(MonitoringTest.DASHBOARD)
                .hasContent(one(EVERYTHING, "ConfigMap", "monitoring")
                        .at("/data/stowage.json")
                        .asText());
        assertThat(one(EVERYTHING, "PodMonitor", "monitoring").findValuesAsText("targetLabel"))
                .containsExactly("component", "node");
    }

    @Test
    void thePortalIsExposedOnlyUnderTheNamesThatItIsGiven() {
        assertThat(EVERYTHING.toString()).doesNotContain("8081", "STOWAGE_PORTAL_HOSTS");

        List<JsonNode> exposed = render(
                "portal.hosts={a.example,b.example}",
                "networkPolicies.enabled=true",
                "networkPolicies.portalFrom[0].ipBlock.cidr=192.0.2.0/24");
        assertThat(one(exposed, "Service", "portal")
                        .at("/spec/ports/0/targetPort")
                        .asInt())
                .isEqualTo(8081);
        assertThat(one(exposed, "Deployment", "operator").toString())
                .contains("{\"name\":\"STOWAGE_PORTAL_HOSTS\",\"value\":\"a.example,b.example\"}");
        assertThat(one(exposed, "NetworkPolicy", "operator").at("/spec/ingress").findValuesAsText("port"))
                .contains("8081");
    }

    @Test
    void valuesReachTheOperator() {
        JsonNode operator = one(EVERYTHING, "Deployment", "operator");
        assertThat(operator.at("/spec/replicas").asInt()).isEqualTo(2);
        assertThat(operator.toString()).contains("{\"name\":\"STOWAGE_REPLACE_AFTER\",\"value\":\"2h\"}");
    }

    /** With --reuse-values, Helm puts the earlier release's values in the place of the chart's own. */
    @Test
    void theFirstReleasesValuesGiveTheSameObjectsAndImages(@TempDir Path folder) {
        Path chart = folder.resolve("stowage");
        Command.of("cp", "-r", CHART, chart).run();
        Command.of("cp", "src/test/resources/values-0.1.0.yaml", chart.resolve("values.yaml"))
                .run();
        List<JsonNode> reused = render(chart);
        for (String field : List.of("kind", "image", "replicas")) {
            assertThat(reused.stream().flatMap(resource -> resource.findValuesAsText(field).stream()))
                    .containsExactlyElementsOf(DEFAULTS.stream()
                            .flatMap(resource -> resource.findValuesAsText(field).stream())
                            .toList());
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"replaceAfter=10", "kubeletDir=relative", "operator.replicas=0", "networkPolicy.enabled=true"})
    void theSchemaRefuses(String value) {
        assertThatThrownBy(() -> render(value)).hasMessageContaining("schema");
    }

    private static List<JsonNode> render(String... values) {
        return render(CHART, values);
    }

    private static List<JsonNode> render(Path chart, String... values) {
        Command helm = Command.of(Tools.find("helm"), "template", "stowage", chart)
                .with("--kube-version", "1.33.0", "--api-versions", "snapshot.storage.k8s.io/v1")
                .with("--values", "../examples/values.yaml");
        Stream.of(values).forEach(value -> helm.with("--set", value));
        try {
            return YAML.readerFor(JsonNode.class)
                    .<JsonNode>readValues(helm.run())
                    .readAll();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Stream<JsonNode> all(List<JsonNode> chart, String kind) {
        return chart.stream().filter(resource -> resource.path("kind").asText().equals(kind));
    }

    private static JsonNode one(List<JsonNode> chart, String kind, String component) {
        return all(chart, kind)
                .filter(resource -> resource.at("/metadata/name").asText().equals("stowage-" + component))
                .findFirst()
                .orElseThrow();
    }

    private static Stream<JsonNode> rules(String kind) {
        return all(DEFAULTS, kind).flatMap(role -> role.path("rules").valueStream());
    }

    private static Stream<JsonNode> containers() {
        return DEFAULTS.stream()
                .map(resource -> resource.at("/spec/template/spec"))
                .flatMap(pod -> Stream.concat(
                        pod.path("initContainers").valueStream(),
                        pod.path("containers").valueStream()));
    }
}
