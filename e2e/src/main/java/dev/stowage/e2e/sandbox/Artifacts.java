package dev.stowage.e2e.sandbox;

import dev.stowage.e2e.host.DebianPackages;
import dev.stowage.e2e.host.GoTools;
import dev.stowage.e2e.host.Image;
import dev.stowage.e2e.host.Images;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What a sandbox runs.
 *
 * @param programs the folder of Kubernetes' programs
 * @param sidecars by their names in the chart's values
 */
record Artifacts(
        Path programs, Path snapshotCrds, Image product, Image tools, Image pause, Map<String, Image> sidecars) {
    /** Installs and builds what is missing or stale. */
    static Artifacts build(Project project, Progress progress) {
        DebianPackages.install(DebianPackages.SANDBOX, progress);
        var go = new GoTools(project);
        var images = new Images(project, progress);
        // The Go build is by far the longest, and fills the time in which the others wait for downloads.
        Wait.forEach(List.<Runnable>of(() -> go.folder(progress), images::product), Runnable::run);
        Path programs = go.folder(progress);
        return new Artifacts(
                programs,
                go.snapshotCrds(),
                images.product(),
                images.tools(),
                images.pause(),
                Map.of(
                        "provisioner",
                        images.sidecar(programs.resolve("csi-provisioner")),
                        "resizer",
                        images.sidecar(programs.resolve("csi-resizer")),
                        "snapshotter",
                        images.sidecar(programs.resolve("csi-snapshotter")),
                        "registrar",
                        images.sidecar(programs.resolve("csi-node-driver-registrar"))));
    }

    List<Image> images() {
        return Stream.concat(Stream.of(pause, product, tools), sidecars.values().stream())
                .toList();
    }
}
