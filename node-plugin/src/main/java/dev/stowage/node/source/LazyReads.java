package dev.stowage.node.source;

import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_GONE;

import dev.stowage.sync.ChangedException;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Origin;
import dev.stowage.sync.remote.Call;
import dev.stowage.sync.remote.Refusal;
import dev.stowage.sync.remote.SecureServer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;

/**
 * Gives agents the bytes of files that are not fetched yet. It never touches the mount, whose reads wait for it. Any pod
 * that may write to the volume can make up a reference, so none reaches past the prefix or into what is excluded.
 */
record LazyReads(BucketAccess bucket, List<String> exclusions) implements SecureServer.Handler {
    static final String ROUTE = "/outside";

    private static final int LONGEST_REFERENCE = 4096;
    private static final int LONGEST_READ = 4 << 20;

    @Override
    public void handle(Call call) throws IOException {
        long offset = call.number("offset");
        long length = call.number("length");
        if (length < 1 || length > LONGEST_READ) {
            throw new Refusal(HTTP_BAD_REQUEST, "The length must be from 1 to " + LONGEST_READ + ".");
        }
        Origin origin = permitted(call.body(LONGEST_REFERENCE));
        try (InputStream in = bucket.side().read(origin.path(), origin.version(), offset, length)) {
            call.answer(in.readAllBytes());
        } catch (ChangedException e) {
            throw new Refusal(
                    HTTP_GONE,
                    "The key of %s was changed or deleted before the file was fetched. The next pull brings what is there."
                            .formatted(origin.path()));
        }
    }

    private Origin permitted(byte[] reference) throws Refusal {
        Exclusions excluded;
        try {
            excluded = Exclusions.of(exclusions);
        } catch (IllegalArgumentException e) {
            throw new Refusal(HTTP_GONE, "spec.exclude: " + e.getMessage());
        }
        return Origin.parse(new String(reference, StandardCharsets.UTF_8))
                .filter(origin -> !excluded.excludes(origin.path()))
                .orElseThrow(() -> new Refusal(
                        HTTP_GONE, "The file's key is outside the source's prefix, or in its spec.exclude."));
    }
}
