package dev.stowage.cli;

import static java.net.HttpURLConnection.HTTP_BAD_GATEWAY;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.net.HttpURLConnection.HTTP_UNAUTHORIZED;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stowage.admission.InputException;
import dev.stowage.admission.portal.Refusal;
import dev.stowage.admission.portal.Reply;
import dev.stowage.admission.portal.SlaChange;
import dev.stowage.admission.portal.WebServer.Request;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HexFormat;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Passes a browser's requests on to the portal. The browser holds only a random key, which ends with this process, and
 * the user's credentials are put in its place. An SLA goes straight to the API server, which takes any kind of them.
 */
final class PortalRelay {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    /** Leads to the portal. */
    interface Way {
        URI address();

        default void failed(URI address) {}
    }

    private final KubernetesClient client;
    private final Way way;
    private final PortalCredentials credentials;
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final String key;

    PortalRelay(KubernetesClient client, Way way, PortalCredentials credentials) {
        this.client = client;
        this.way = way;
        this.credentials = credentials;
        byte[] random = new byte[16];
        new SecureRandom().nextBytes(random);
        key = HexFormat.of().formatHex(random);
    }

    String key() {
        return key;
    }

    /** Asks the portal who the user is, which shows that it can be reached. */
    String user() {
        try {
            Reply reply = relay(new Request("GET", "/api/overview", "", "", ""));
            JsonNode answer =
                    client.getKubernetesSerialization().unmarshal(new String(reply.body(), UTF_8), JsonNode.class);
            if (reply.status() != HTTP_OK) {
                throw new InputException(answer.path("error").asText());
            }
            return answer.path("user").asText();
        } catch (Refusal e) {
            throw new InputException(String.valueOf(e.getMessage()), e);
        }
    }

    Reply answer(Request request) {
        if (request.needsCredentials()
                && !MessageDigest.isEqual(
                        ("Bearer " + key).getBytes(UTF_8),
                        request.authorization().getBytes(UTF_8))) {
            throw new Refusal(
                    HTTP_UNAUTHORIZED, "Open the whole address that `stowage portal` printed. It ends with a key.");
        }
        try {
            return request.is("POST", "/api/apply") ? apply(SlaChange.parse(request.body())) : relay(request);
        } catch (KubernetesClientException e) {
            throw new Refusal(HTTP_BAD_GATEWAY, "Cannot use the cluster: " + Kubeconfig.cause(e), e);
        }
    }

    /** Nothing that is relayed changes anything, so it is safe to repeat. */
    private Reply relay(Request request) {
        for (int attempt = 1; ; attempt++) {
            URI portal = way.address();
            try {
                Reply reply = send(portal, request);
                if (reply.status() != HTTP_UNAUTHORIZED) {
                    return reply;
                }
                credentials.renew();
                return send(portal, request);
            } catch (IOException | InterruptedException e) {
                way.failed(portal);
                if (attempt == 2 || e instanceof InterruptedException) {
                    throw new Refusal(
                            HTTP_BAD_GATEWAY,
                            "The operator's portal does not answer. Check that you may get and create pods/portforward in Stowage's namespace, and that the operator is running and up to date.",
                            e);
                }
            }
        }
    }

    private Reply send(URI portal, Request request) throws IOException, InterruptedException {
        if (!request.path().startsWith("/")) {
            throw new Refusal(HTTP_NOT_FOUND, "The portal has no such address.");
        }
        var outgoing = HttpRequest.newBuilder(
                        URI.create(portal + request.path() + (request.query().isEmpty() ? "" : "?" + request.query())))
                .timeout(PATIENCE);
        if (request.method().equals("POST")) {
            outgoing.POST(HttpRequest.BodyPublishers.ofString(request.body()));
        }
        if (request.needsCredentials()) {
            outgoing.header("Authorization", credentials.header());
        }
        HttpResponse<byte[]> response = http.send(outgoing.build(), HttpResponse.BodyHandlers.ofByteArray());
        return new Reply(
                response.statusCode(),
                response.headers().firstValue("Content-Type").orElse("text/plain"),
                response.body());
    }

    private Reply apply(SlaChange change) {
        SlaChange.Call call = change.call();
        var request = client.getHttpClient()
                .newHttpRequestBuilder()
                .uri(client.getMasterUrl().toString().replaceFirst("/$", "") + "/" + call.path())
                .method(call.method(), call.contentType(), call.body())
                .build();
        try {
            var response =
                    client.getHttpClient().sendAsync(request, String.class).get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
            return change.outcome(response.code(), response.body());
        } catch (ExecutionException | TimeoutException | InterruptedException e) {
            throw change.unanswered(e);
        }
    }
}
