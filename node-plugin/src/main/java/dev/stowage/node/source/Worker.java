package dev.stowage.node.source;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.crds.SourceCredential;
import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Side;
import dev.stowage.sync.remote.FolderEndpoint;
import dev.stowage.sync.remote.SecureServer;
import dev.stowage.sync.watch.Stamp;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Predicate;

/** Serves one source. What keeps it from its folder or its bucket goes into its report, and is tried again. */
final class Worker implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Duration TICK = Duration.ofMillis(250);
    private static final Duration RETRY = Duration.ofSeconds(2);

    record Places(String volumeHandle, Path volume, Path secrets, Path scratch) {}

    /** Opens the bound folder. */
    interface Folders {
        Side side(Path root);

        Stamp stamp(Path root, Exclusions exclusions);
    }

    private final VolumeSourceSpec spec;
    private final String id;
    private final Places places;
    private final Folders folders;
    private final Activity activity;
    private final Duty duty;
    private final SecureServer server;

    /** Listens at once, since lazy files are served whatever becomes of the folder. */
    Worker(VolumeSourceSpec spec, String id, Places places, InetSocketAddress address, Folders folders)
            throws IOException {
        this.spec = spec;
        this.id = id;
        this.places = places;
        this.folders = folders;
        activity = new Activity(spec);
        Path own = places.secrets().resolve("worker");
        server = new SecureServer(
                address,
                Files.readString(own.resolve(SourceNames.CERTIFICATE)),
                Files.readString(own.resolve(SourceNames.KEY)));
        server.route(SourceNames.REPORT_ROUTE, holdersOf(own), 4, call -> {
            activity.request(new String(call.body(1024), UTF_8));
            call.answer(JSON.writeValueAsBytes(activity.report()));
        });
        VolumeSourceSpec.Bucket bucket = spec.s3();
        if (bucket == null) {
            var devices = new DeviceDuty(spec, places.volumeHandle(), activity);
            server.route(FolderEndpoint.ROUTES, holdersOf(places.secrets().resolve("devices")), 32, devices);
            duty = devices;
        } else {
            Path state = BoundFolder.state(places.volume(), spec.folderNames(), id);
            // A gang's staged files must outlast the pod.
            Path spool =
                    (spec.modeOrDefault() == VolumeSourceSpec.Mode.GANG ? state : places.scratch()).resolve("spool");
            var access = new BucketAccess(bucket, places.secrets().resolve("s3"), state, spool);
            server.route(LazyReads.ROUTE, holdersOf(own), 32, new LazyReads(access, spec.exclude()));
            duty = new BucketDuty(spec, access, places.scratch(), activity);
        }
        server.start();
    }

    /** Reads the credential for each request, since the kubelet replaces or removes it. */
    private static Predicate<String> holdersOf(Path folder) {
        return authorization -> {
            try {
                return SourceCredential.parse(Files.readString(folder.resolve(SourceNames.CREDENTIAL)))
                        .admits(authorization);
            } catch (IOException | IllegalArgumentException e) {
                return false;
            }
        };
    }

    int port() {
        return server.port();
    }

    /** Returns only by an interruption. */
    void work() throws InterruptedException {
        while (true) {
            try {
                serve(exclusions());
            } catch (AccessDeniedException e) {
                activity.blocked("The worker may not write to %s. Give spec.runAs a user or group that may."
                        .formatted(e.getFile()));
            } catch (IOException | UncheckedIOException | IllegalArgumentException e) {
                activity.blocked(String.valueOf(e.getMessage()));
            }
            Thread.sleep(RETRY);
        }
    }

    private Exclusions exclusions() throws IOException {
        try {
            return Exclusions.of(spec.exclude());
        } catch (IllegalArgumentException e) {
            throw new IOException("spec.exclude: " + e.getMessage(), e);
        }
    }

    /** Returns if the folder is removed or replaced. */
    private void serve(Exclusions exclusions) throws IOException, InterruptedException {
        try (BoundFolder folder = BoundFolder.take(places.volume(), spec.folderNames(), id);
                Duty.Shift shift = duty.begin(
                        folder, folders.side(folder.root()), folders.stamp(folder.root(), exclusions), exclusions)) {
            activity.unblocked();
            while (folder.isIntact()) {
                shift.tick();
                Thread.sleep(TICK);
            }
        }
    }

    @Override
    public void close() {
        server.close();
    }
}
