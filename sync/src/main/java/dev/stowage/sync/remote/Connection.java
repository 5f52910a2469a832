package dev.stowage.sync.remote;

import static java.net.HttpURLConnection.HTTP_GONE;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.net.HttpURLConnection.HTTP_UNAUTHORIZED;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.sync.ChangedException;
import dev.stowage.sync.UnavailableException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpRetryException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Objects;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;

/** A device's requests to an endpoint. Trouble with the network or the credential is {@link UnavailableException}. */
public final class Connection {
    private static final Duration TIME_TO_CONNECT = Duration.ofSeconds(15);
    private static final int MOST_MESSAGE_BYTES = 4096;

    /** Where the endpoint is. */
    public interface Address {
        /** The host and port to use now. */
        String get() throws UnavailableException;

        /** Tells that the address could not be reached, and gives the remedy as a sentence. */
        default String failed(String address) {
            return "Check the address and the credential, and that the source is Ready.";
        }
    }

    private final Address address;
    private final SSLSocketFactory sockets;
    private final String authorization;

    /** @param tls must accept the endpoint's own certificate and no other, since no host name is checked */
    public Connection(Address address, SSLContext tls, String authorization) {
        this.address = address;
        this.sockets = tls.getSocketFactory();
        this.authorization = authorization;
    }

    /**
     * Sends {@code length} bytes, and gives the answer.
     *
     * @param path the file that the request concerns, for messages
     * @param patience how long the endpoint may stay silent
     */
    InputStream post(String route, String path, InputStream body, long length, Duration patience) throws IOException {
        String host = address.get();
        var request = (HttpsURLConnection)
                URI.create("https://" + host + Wire.ROUTES + route).toURL().openConnection();
        request.setSSLSocketFactory(sockets);
        request.setHostnameVerifier((_, _) -> true);
        request.setInstanceFollowRedirects(false);
        request.setConnectTimeout((int) TIME_TO_CONNECT.toMillis());
        request.setReadTimeout(Math.clamp(patience.toMillis(), 1, Integer.MAX_VALUE));
        request.setRequestProperty("Authorization", authorization);
        request.setRequestProperty("Content-Type", "application/octet-stream");
        request.setDoOutput(true);
        // A small request is kept, so that the JDK can send it again on finding that an idle connection was closed.
        if (length > 1 << 16) {
            request.setFixedLengthStreamingMode(length);
        }
        try {
            send(body, length, host, request);
        } catch (IOException | RuntimeException e) {
            request.disconnect();
            throw e;
        }
        int status = over(host, request::getResponseCode);
        if (status == HTTP_OK) {
            return over(host, request::getInputStream);
        }
        String message = over(host, () -> {
            try (InputStream text =
                    Objects.requireNonNullElse(request.getErrorStream(), InputStream.nullInputStream())) {
                return new String(text.readNBytes(MOST_MESSAGE_BYTES), UTF_8);
            }
        });
        throw switch (status) {
            case HTTP_GONE -> new ChangedException(path);
            case HTTP_UNAUTHORIZED -> revoked();
            case HTTP_UNAVAILABLE, HTTP_NOT_FOUND -> new UnavailableException(message);
            default -> new IOException(message);
        };
    }

    /** A failure to read the body is the caller's own, and is passed on as it is. */
    private void send(InputStream body, long length, String host, HttpsURLConnection request) throws IOException {
        OutputStream out = over(host, request::getOutputStream);
        byte[] buffer = new byte[(int) Math.min(length, 1 << 16)];
        for (long left = length; left > 0; ) {
            int count = body.read(buffer, 0, (int) Math.min(left, buffer.length));
            if (count < 0) {
                throw new EOFException("the file ended " + left + " bytes early");
            }
            left -= over(host, () -> {
                out.write(buffer, 0, count);
                return count;
            });
        }
    }

    private interface Transfer<T> {
        T run() throws IOException;
    }

    private <T> T over(String host, Transfer<T> transfer) throws UnavailableException {
        try {
            return transfer.run();
        } catch (HttpRetryException e) {
            throw revoked();
        } catch (IOException e) {
            throw new UnavailableException(
                    "The endpoint at %s cannot be reached: %s. %s"
                            .formatted(
                                    host,
                                    e instanceof UnknownHostException ? "no such host" : e.getMessage(),
                                    address.failed(host)),
                    e);
        }
    }

    private static UnavailableException revoked() {
        return new UnavailableException(
                "The endpoint does not accept the credential, which may have been revoked. Get the present one.");
    }
}
