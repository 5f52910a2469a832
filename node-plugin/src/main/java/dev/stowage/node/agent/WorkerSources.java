package dev.stowage.node.agent;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.fs.Sources;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Fetches one mount's lazy files from their sources' workers. A worker runs in a tenant's namespace, so its answers are
 * bounded in size and time.
 *
 * @param related whether a volume is of the mount's family; a file may name any source, but gets bytes only from those
 */
record WorkerSources(SourceRoutes routes, Predicate<VolumeHandle> related, Consumer<String> warn) implements Sources {
    private static final Duration ANSWER_TIME = Duration.ofSeconds(55);
    private static final Set<Integer> LASTING = Set.of(400, 404, 410, 416);
    private static final int MOST_REFUSAL_BYTES = 64 << 10;
    private static final int MOST_REASON_LENGTH = 500;

    @Override
    public byte[] fetch(String source, String reference, long offset, int length) {
        SourceRoutes.Route route = routes.to(source)
                .filter(found -> related.test(found.volume()))
                .orElseThrow(() -> {
                    routes.doubt(source);
                    return new Failure(
                            "Its VolumeSource is gone. Make it again under the same name, for this volume or a clone of it.",
                            true);
                });
        try {
            return bytes(send(route, reference, offset, length));
        } catch (Failure e) {
            if (!e.lasting()) {
                routes.doubt(source);
            }
            throw e;
        }
    }

    @Override
    public void unreadable(String message) {
        warn.accept(message);
    }

    private static HttpResponse<byte[]> send(SourceRoutes.Route route, String reference, long offset, int length) {
        HttpRequest request = HttpRequest.newBuilder(
                        route.address().resolve("/outside?offset=" + offset + "&length=" + length))
                .header("Authorization", route.credential().authorization())
                .POST(HttpRequest.BodyPublishers.ofString(reference))
                .build();
        CompletableFuture<HttpResponse<byte[]>> answer = route.client()
                .sendAsync(
                        request,
                        head -> head.statusCode() == 200
                                ? exactly(length)
                                : HttpResponse.BodySubscribers.limiting(
                                        HttpResponse.BodySubscribers.ofByteArray(), MOST_REFUSAL_BYTES));
        try {
            return answer.copy()
                    .orTimeout(ANSWER_TIME.toSeconds(), TimeUnit.SECONDS)
                    .join();
        } catch (CompletionException e) {
            answer.cancel(true);
            throw new Failure("Its worker does not answer: " + line(String.valueOf(e.getCause())), false);
        }
    }

    /** Fills one array as the body arrives, where the JDK's own would hold all its pieces and then a copy. */
    private static HttpResponse.BodySubscriber<byte[]> exactly(int length) {
        ByteBuffer body = ByteBuffer.allocate(length);
        return HttpResponse.BodySubscribers.mapping(
                HttpResponse.BodySubscribers.limiting(
                        HttpResponse.BodySubscribers.ofByteArrayConsumer(piece -> piece.ifPresent(body::put)), length),
                _ -> {
                    if (body.hasRemaining()) {
                        throw new IllegalStateException("The answer is " + body.remaining() + " bytes short.");
                    }
                    return body.array();
                });
    }

    private static byte[] bytes(HttpResponse<byte[]> answer) {
        if (answer.statusCode() == 200) {
            return answer.body();
        }
        throw new Failure(
                "Its worker answers " + answer.statusCode() + ": " + line(new String(answer.body(), UTF_8)),
                LASTING.contains(answer.statusCode()));
    }

    private static String line(String text) {
        return text.substring(0, Math.min(text.length(), MOST_REASON_LENGTH))
                .strip()
                .replaceAll("\\p{Cntrl}", "?");
    }
}
