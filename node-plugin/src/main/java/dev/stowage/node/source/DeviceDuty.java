package dev.stowage.node.source;

import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.crds.VolumeSourceSpec.Direction;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.Progress;
import dev.stowage.sync.Result;
import dev.stowage.sync.Side;
import dev.stowage.sync.UnavailableException;
import dev.stowage.sync.remote.Call;
import dev.stowage.sync.remote.FolderEndpoint;
import dev.stowage.sync.remote.SecureServer;
import dev.stowage.sync.remote.Terms;
import dev.stowage.sync.watch.Stamp;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Serves the folder to devices, which make the runs themselves and tell of them. */
final class DeviceDuty implements Duty, SecureServer.Handler {
    /** A device that has not told of its progress for this long is taken to have gone. */
    private static final Duration SILENCE = Duration.ofSeconds(15);

    private static final Progress IDLE = new Progress(Progress.Phase.IDLE, 0, 0, 0, 0, 0);

    private final VolumeSourceSpec spec;
    private final String volume;
    private final Activity activity;
    private volatile @Nullable FolderEndpoint endpoint;

    DeviceDuty(VolumeSourceSpec spec, String volume, Activity activity) {
        this.volume = volume;
        this.spec = spec;
        this.activity = activity;
    }

    @Override
    public void handle(Call call) throws IOException {
        FolderEndpoint present = endpoint;
        if (present == null) {
            throw new UnavailableException("The source is not Ready. Its conditions say why.");
        }
        present.handle(call);
    }

    @Override
    public Shift begin(BoundFolder folder, Side side, Stamp stamp, Exclusions exclusions) {
        var terms = new Terms(
                spec.directionOrDefault() != Direction.PULL,
                spec.directionOrDefault() != Direction.PUSH,
                spec.propagateDeletionsOrDefault(),
                spec.exclude());
        endpoint = new FolderEndpoint(side, terms, new Host(folder, stamp));
        return new Shift() {
            @Override
            public void close() {
                endpoint = null;
            }
        };
    }

    private final class Host implements FolderEndpoint.Host {
        private final BoundFolder folder;
        private final Stamp stamp;
        private Instant heard = Instant.EPOCH;
        private Instant start = Instant.EPOCH;

        Host(BoundFolder folder, Stamp stamp) {
            this.folder = folder;
            this.stamp = stamp;
        }

        @Override
        public String volume() {
            return volume;
        }

        @Override
        public String stamp() {
            return stamp.get();
        }

        @Override
        public long freeBytes() throws IOException {
            return Files.getFileStore(folder.root()).getUsableSpace();
        }

        @Override
        public synchronized void running(Progress progress) {
            Instant until = hear().plus(SILENCE);
            activity.watch(() -> Instant.now().isBefore(until) ? progress : IDLE, true);
        }

        @Override
        public synchronized void ended(Result told) {
            hear();
            heard = Instant.EPOCH;
            activity.ended(
                    new Result(
                            told.status(),
                            "A device reports: " + told.message(),
                            told.pushed(),
                            told.pulled(),
                            told.deleted(),
                            told.bytes(),
                            told.deferred(),
                            told.conflictCount(),
                            told.conflicts(),
                            told.problemCount(),
                            told.problems()),
                    start,
                    Optional.empty());
        }

        private Instant hear() {
            Instant now = Instant.now();
            if (now.isAfter(heard.plus(SILENCE))) {
                start = now;
            }
            heard = now;
            return now;
        }
    }
}
