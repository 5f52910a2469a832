package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_FORBIDDEN;

import dev.stowage.admission.portal.Refusal;
import dev.stowage.admission.portal.Reply;
import dev.stowage.admission.portal.SlaChange;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.internal.SSLUtils;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.time.Duration;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;

/**
 * Writes an SLA with the caller's token, so that the cluster's admission policies and audit log see the caller. It uses no
 * Kubernetes client, which would fall back on the operator's own credentials when a token is refused.
 */
final class Applier {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    private final Config cluster;

    Applier(Config cluster) {
        this.cluster = cluster;
    }

    Reply apply(String authorization, SlaChange change) {
        if (!authorization.startsWith(Callers.BEARER)) {
            throw new Refusal(
                    HTTP_FORBIDDEN,
                    "Without a token, only `stowage portal` can apply an SLA. Use that, or apply the YAML.");
        }
        SlaChange.Call call = change.call();
        HttpRequest request = HttpRequest.newBuilder(
                        URI.create(cluster.getMasterUrl().replaceFirst("/$", "") + "/" + call.path()))
                .method(call.method(), HttpRequest.BodyPublishers.ofString(call.body()))
                .header("Content-Type", call.contentType())
                .header("Authorization", authorization)
                .timeout(PATIENCE)
                .build();
        try (HttpClient http = HttpClient.newBuilder().sslContext(tls()).build()) {
            HttpResponse<String> response = http.send(request, HttpResponse.BodyHandlers.ofString());
            return change.outcome(response.statusCode(), response.body());
        } catch (IOException | GeneralSecurityException | InterruptedException e) {
            throw change.unanswered(e);
        }
    }

    private SSLContext tls() throws GeneralSecurityException, IOException {
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(new KeyManager[0], SSLUtils.trustManagers(cluster), null);
        return tls;
    }
}
