package dev.stowage.node.source;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.crds.SourceNames;
import dev.stowage.crds.VolumeSourceSpec;
import dev.stowage.node.app.PlainLogging;
import dev.stowage.sync.Exclusions;
import dev.stowage.sync.FolderSide;
import dev.stowage.sync.VolumeSide;
import dev.stowage.sync.watch.Stamp;
import dev.stowage.sync.watch.VolumeStamp;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Objects;

/** The role {@code source} of the image. It may be killed at any time: the next run resumes. */
public final class WorkerMain {
    private WorkerMain() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        PlainLogging.start();
        VolumeSourceSpec spec = new ObjectMapper()
                .readValue(Base64.getDecoder().decode(variable(SourceNames.SPEC_VARIABLE)), VolumeSourceSpec.class);
        String id = variable(SourceNames.ID_VARIABLE);
        var places = new Worker.Places(
                variable(SourceNames.VOLUME_VARIABLE),
                Path.of(SourceNames.VOLUME_FOLDER),
                Path.of(SourceNames.SECRETS_FOLDER),
                Path.of("/tmp"));
        try (var worker = new Worker(spec, id, places, new InetSocketAddress(SourceNames.PORT), new OnVolume(id))) {
            worker.work();
        }
    }

    private record OnVolume(String id) implements Worker.Folders {
        @Override
        public VolumeSide side(Path root) {
            return FolderSide.onVolume(root, id);
        }

        @Override
        public Stamp stamp(Path root, Exclusions exclusions) {
            return new VolumeStamp(side(root), exclusions);
        }
    }

    private static String variable(String name) {
        return Objects.requireNonNull(System.getenv(name), () -> "The operator sets " + name + ", and it is missing.");
    }
}
