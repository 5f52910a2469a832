package dev.stowage.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSourceStatus.Report;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * Asks one worker for its reports, so that workers need no token for Kubernetes. A worker is its tenant's, and may be
 * slow or lie: an answer is bounded in size and time, and holds up the reconciler only for a moment. For one thread.
 */
final class WorkerReports {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Duration MOMENT = Duration.ofMillis(200);
    private static final Duration PATIENCE = Duration.ofSeconds(10);
    private static final int MOST_BYTES = 1 << 20;

    private final String address;
    private final SourceCredential credential;
    private final SSLSocketFactory sockets;

    private @Nullable FutureTask<Report> asking;
    private long askedAtNanos;
    private long heardAtNanos = System.nanoTime();
    private @Nullable Report latest;
    private String failure = "";

    WorkerReports(String address, SourceCredential credential) {
        this.address = address;
        this.credential = credential;
        this.sockets = credential.sslContext().getSocketFactory();
    }

    boolean isFor(String otherAddress, SourceCredential otherCredential) {
        return address.equals(otherAddress) && credential.equals(otherCredential);
    }

    /** Passes on a request for a run, which may be empty. Gives the latest report, unless an attempt failed since. */
    Optional<Report> poll(String request) {
        if (asking == null) {
            asking = new FutureTask<>(() -> ask(request));
            askedAtNanos = System.nanoTime();
            Thread.ofVirtual().name("worker-report").start(asking);
        }
        try {
            latest = asking.get(MOMENT.toMillis(), TimeUnit.MILLISECONDS);
            heardAtNanos = System.nanoTime();
            failure = "";
            asking = null;
        } catch (ExecutionException e) {
            fail(e.getCause() instanceof IOException cause ? String.valueOf(cause.getMessage()) : "it is malformed");
        } catch (TimeoutException e) {
            if (System.nanoTime() - askedAtNanos > PATIENCE.toNanos()) {
                asking.cancel(true);
                fail("no answer within " + PATIENCE.toSeconds() + " s");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return Optional.ofNullable(latest);
    }

    private void fail(String cause) {
        failure = cause;
        latest = null;
        asking = null;
    }

    /** Why the last attempt failed; empty if it did not, or there was none. */
    String failure() {
        return failure;
    }

    Duration silence() {
        return Duration.ofNanos(System.nanoTime() - heardAtNanos);
    }

    /** Silence counts only from when the pod is ready. */
    void excuse() {
        heardAtNanos = System.nanoTime();
    }

    private Report ask(String request) throws IOException {
        var connection = (HttpsURLConnection) URI.create("https://" + address + SourceNames.REPORT_ROUTE)
                .toURL()
                .openConnection(Proxy.NO_PROXY);
        connection.setSSLSocketFactory(sockets);
        // The certificate is pinned.
        connection.setHostnameVerifier((_, _) -> true);
        connection.setInstanceFollowRedirects(false);
        connection.setConnectTimeout(3000);
        connection.setReadTimeout((int) PATIENCE.toMillis());
        connection.setRequestProperty("Authorization", credential.authorization());
        connection.setDoOutput(true);
        try (OutputStream body = connection.getOutputStream()) {
            body.write(request.getBytes(UTF_8));
        }
        if (connection.getResponseCode() != HttpURLConnection.HTTP_OK) {
            int status = connection.getResponseCode();
            connection.disconnect();
            throw new IOException("it answers with the status " + status);
        }
        try (InputStream answer = connection.getInputStream()) {
            return JSON.readValue(answer.readNBytes(MOST_BYTES), Report.class);
        } catch (JacksonException e) {
            throw new IOException("its report is malformed or too large", e);
        }
    }
}
