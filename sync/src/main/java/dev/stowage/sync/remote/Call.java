package dev.stowage.sync.remote;

import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_ENTITY_TOO_LARGE;
import static java.net.HttpURLConnection.HTTP_OK;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;

/** One authenticated request. A caller that stops sending or receiving loses its connection. */
public final class Call {
    private static final Duration SILENCE = Duration.ofMinutes(2);

    private final HttpExchange exchange;

    Call(HttpExchange exchange) {
        this.exchange = exchange;
    }

    String route() {
        return Objects.requireNonNullElse(exchange.getRequestURI().getRawPath(), "");
    }

    /** A parameter of the query, which must be there and not be negative. */
    public long number(String name) throws Refusal {
        String text = parameter(name);
        if (!text.matches("[0-9]{1,18}")) {
            throw new Refusal(HTTP_BAD_REQUEST, "The parameter " + name + " must be a number.");
        }
        return Long.parseLong(text);
    }

    String parameter(String name) throws Refusal {
        return Stream.of(Objects.requireNonNullElse(exchange.getRequestURI().getRawQuery(), "")
                        .split("&", -1))
                .filter(pair -> pair.startsWith(name + "="))
                .map(pair -> pair.substring(name.length() + 1))
                .findFirst()
                .orElseThrow(() -> new Refusal(HTTP_BAD_REQUEST, "The parameter " + name + " is missing."));
    }

    public byte[] body(int mostBytes) throws IOException {
        byte[] bytes = body().readNBytes(mostBytes + 1);
        if (bytes.length > mostBytes) {
            throw new Refusal(HTTP_ENTITY_TOO_LARGE, "The request is larger than " + mostBytes + " bytes.");
        }
        return bytes;
    }

    InputStream body() {
        return new InputStream() {
            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                try (var _ = new Deadline(SILENCE)) {
                    return exchange.getRequestBody().read(bytes, offset, length);
                }
            }
        };
    }

    public void answer(byte[] bytes) throws IOException {
        answer(bytes.length).write(bytes);
    }

    /** Begins an answer of this many bytes, or of any number for -1. The server ends it when the handler returns. */
    OutputStream answer(long length) throws IOException {
        return begin(HTTP_OK, "application/octet-stream", length);
    }

    boolean answered() {
        return exchange.getResponseCode() >= 0;
    }

    void refuse(int status, String message) throws IOException {
        byte[] text = message.getBytes(UTF_8);
        begin(status, "text/plain; charset=utf-8", text.length).write(text);
    }

    void end() {
        try (var _ = new Deadline(SILENCE)) {
            exchange.close();
        }
    }

    private OutputStream begin(int status, String type, long length) throws IOException {
        exchange.getResponseHeaders().set("Content-Type", type);
        try (var _ = new Deadline(SILENCE)) {
            // To the JDK's server, 0 is any length and -1 is none.
            exchange.sendResponseHeaders(status, length > 0 ? length : -1 - length);
        }
        return new OutputStream() {
            @Override
            public void write(int one) throws IOException {
                write(new byte[] {(byte) one}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int offset, int count) throws IOException {
                if (count > 0) {
                    try (var _ = new Deadline(SILENCE)) {
                        exchange.getResponseBody().write(bytes, offset, count);
                    }
                }
            }
        };
    }
}
