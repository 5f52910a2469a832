package dev.stowage.e2e;

import static dev.stowage.e2e.Installation.CLAIM;
import static dev.stowage.e2e.Installation.NYC_1;
import static dev.stowage.e2e.Installation.SANDBOX;
import static dev.stowage.e2e.Installation.SLA;
import static dev.stowage.e2e.Installation.eventually;
import static dev.stowage.e2e.Installation.tenant;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.e2e.demo.PortalProcess;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.Base64;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** {@code stowage portal} with the sandbox's client certificate, through a port-forward to the real image. */
class PortalIT {
    @AutoClose
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    @AutoClose
    private final PortalProcess portal = PortalProcess.start(SANDBOX);

    @Test
    void admitsATenantAndShowsItsFilesAndItsTraffic() throws Exception {
        assertThat(send("/", "")).contains("<title>Stowage");
        try (Tenant tenant = tenant("portal")) {
            String sla = """
                    {"kind": "StorageSLA", "metadata": {"namespace": "%s", "name": "%s"},
                     "spec": {"network": "backbone", "capacity": "1Gi", "sites": [{"name": "nyc", "downloadRate": "8Mbps"}]}}
                    """.formatted(tenant.namespace(), SLA);
            assertThat(json("/api/plan", sla).path("decision").asText()).isEqualTo("Admitted");
            json("/api/apply", sla);
            tenant.await("storagesla/" + SLA, "condition=Ready");
            tenant.claim(CLAIM, tenant.storageClass(SLA), "ReadWriteMany");
            Pod pod = tenant.start("writer", NYC_1, CLAIM);
            String text = pod.run("mkdir notes; seq 2000 | tee notes/numbers; sync notes/numbers");

            String claim = "/api/claims/" + tenant.namespace() + "/" + CLAIM;
            assertThat(json(claim + "/folder?path=notes", "").findValuesAsText("name"))
                    .containsExactly("numbers");
            assertThat(Base64.getDecoder()
                            .decode(json(claim + "/file?path=notes/numbers", "")
                                    .path("bytes")
                                    .asText()))
                    .asString(UTF_8)
                    .isEqualTo(text + "\n");

            eventually(() -> {
                pod.writeRandom("noise", 64 << 10);
                JsonNode site =
                        json("/api/slas/" + tenant.namespace() + "/" + SLA, "").at("/sites/0");
                assertThat(site.at("/delivery/traffic/uploadBitsPerSecond").asLong())
                        .isPositive();
                assertThat(json("/api/networks/backbone", "").path("lanes"))
                        .anyMatch(lane -> lane.path("from").asText().equals("new-york")
                                && lane.path("live").asLong() > 0);
            });
        }
    }

    private JsonNode json(String path, String body) throws IOException, InterruptedException {
        return new ObjectMapper().readTree(send(path, body));
    }

    private String send(String path, String body) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(portal.address().resolve(path))
                .method(body.isEmpty() ? "GET" : "POST", HttpRequest.BodyPublishers.ofString(body))
                .header("Authorization", portal.address().toString().replaceFirst(".*#key=", "Bearer "))
                .build();
        HttpResponse<String> response = http.send(request, HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return response.body();
    }
}
