package dev.stowage.cli;

import static java.util.Objects.requireNonNull;

import dev.stowage.admission.InputException;
import dev.stowage.cache.PageCache;
import dev.stowage.crds.ByteSize;
import dev.stowage.volume.Host;
import dev.stowage.volume.Inspection;
import dev.stowage.volume.Mount;
import dev.stowage.volume.Volumes;
import dev.stowage.volume.clean.Checker;
import dev.stowage.volume.clean.Cleaner;
import dev.stowage.volume.platform.LocalFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "volume",
        subcommands = AdoptCommand.class,
        description = "List, check, clean and mount volumes with Ceph credentials alone, also when Kubernetes is gone.")
final class VolumeCommand {
    @Spec
    @Nullable
    CommandSpec spec;

    enum Format {
        TABLE,
        JSON
    }

    static final class Output {
        @Option(
                names = {"-o", "--output"},
                paramLabel = "FORMAT",
                description = "table (the default) or json.")
        Format format = Format.TABLE;
    }

    static final class Target {
        @Mixin
        CephOptions ceph = new CephOptions();

        @Parameters(
                index = "0",
                paramLabel = "VOLUME",
                description = "A handle, a PersistentVolume's name, or a claim or VolumeSnapshot as NAMESPACE/NAME.")
        String volume = "";

        @Option(
                names = "--state-dir",
                paramLabel = "DIR",
                description =
                        "Holds the metadata replica and the journal. Default: ~/.local/state/stowage for mount, and otherwise a temporary folder.")
        @Nullable
        Path state;

        @Option(
                names = "--wrapping-key",
                paramLabel = "FILE",
                description = "For an encrypted volume: the value of its StorageSLA's Secret, plain or in base64.")
        @Nullable
        Path wrappingKey;

        Volumes unlock(CephVolumes.Found found) {
            return WrappingKeyFile.unlock(found, wrappingKey);
        }
    }

    @Command(description = "List the volumes and snapshots.")
    void list(@Mixin CephOptions ceph, @Mixin Output output) {
        try (CephVolumes volumes = new CephVolumes(ceph.credentials())) {
            List<CephVolumes.Found> all = volumes.list();
            print(output.format == Format.JSON ? VolumeReport.listAsJson(all) : VolumeReport.listAsText(all));
        }
    }

    @Command(description = "Show a volume's use, its mounts, its pools and its family. Changes nothing.")
    int info(@Mixin Target target, @Mixin Output output) {
        BiFunction<CephVolumes.Found, Optional<Inspection>, String> report =
                output.format == Format.JSON ? VolumeReport::infoAsJson : VolumeReport::infoAsText;
        try (CephVolumes volumes = new CephVolumes(target.ceph.credentials())) {
            CephVolumes.Found found = volumes.find(target.volume);
            print(
                    found.volume().encrypted() && target.wrappingKey == null
                            ? report.apply(found, Optional.empty())
                            : inspect(target, found, inspection -> report.apply(found, Optional.of(inspection))));
            return 0;
        }
    }

    @Command(
            description =
                    "Check a volume's metadata and read all its data from Ceph. Changes nothing, and exits with 1 if it finds a problem.")
    int fsck(
            @Mixin Target target,
            @Option(names = "--metadata-only", description = "Do not read the data.") boolean metadataOnly) {
        return inspect(target, inspection -> {
            Checker.Report report = inspection.check(!metadataOnly);
            report.problems().forEach(this::print);
            print("%d inodes, %s in %d blocks: %s"
                    .formatted(
                            report.inodes(),
                            ByteSize.brief(report.usedBytes()),
                            report.blocks(),
                            report.problems().isEmpty()
                                    ? "clean"
                                    : report.problems().size() + " problems"));
            return report.problems().isEmpty() ? 0 : 1;
        });
    }

    @Command(description = "Reclaim a volume's space now. It may be in use.")
    int gc(
            @Mixin Target target,
            @Option(names = "--fence", description = "Go on even if a node that has the volume mounted is silent.")
                    boolean fence) {
        return inspect(target, inspection -> {
            Mount mount = open(inspection, fence);
            try {
                Cleaner.Result result = mount.collect();
                mount.close();
                print("Reclaimed deleted data, rewrote %s, and removed %d stray objects."
                        .formatted(ByteSize.brief(result.rewrittenBytes()), result.strayObjects()));
                return 0;
            } finally {
                mount.detach();
            }
        });
    }

    @Command(
            description =
                    "Mount a volume, or a snapshot read-only, on this machine, until it is unmounted or this command is stopped. Needs root.")
    void mount(
            @Mixin Target target,
            @Parameters(index = "1", paramLabel = "DIR", description = "An existing folder.") Path folder,
            @Option(names = "--read-only", description = "Refuse changes.") boolean readOnly,
            @Option(
                            names = "--site",
                            paramLabel = "NAME",
                            defaultValue = "",
                            description = "Read from this site's replicas, not from the primaries.")
                    String site,
            @Option(names = "--fence", description = "Go on even if a node that has the volume mounted is silent.")
                    boolean fence) {
        if (!Files.isDirectory(folder)) {
            throw new InputException(folder + " is not a folder. Make it first.");
        }
        Host host = host(Objects.requireNonNullElse(
                target.state, Path.of(System.getProperty("user.home", "."), ".local/state/stowage")));
        try (CephVolumes volumes = new CephVolumes(target.ceph.credentials())) {
            CephVolumes.Found found = volumes.find(target.volume);
            Volumes unlocked = target.unlock(found);
            try (Inspection inspection = unlocked.inspect(found.volume().id(), host)) {
                requireNoSilentNode(inspection, fence);
            }
            Consumer<String> say = requireNonNull(spec).commandLine().getErr()::println;
            ForegroundMount.serve(
                    unlocked.mount(found.volume().id(), host, site, say::accept),
                    folder,
                    readOnly || found.volume().isSnapshot(),
                    say);
        }
    }

    private static int inspect(Target target, Function<Inspection, Integer> work) {
        try (CephVolumes volumes = new CephVolumes(target.ceph.credentials())) {
            return inspect(target, volumes.find(target.volume), work);
        }
    }

    private static <T> T inspect(Target target, CephVolumes.Found found, Function<Inspection, T> work) {
        Path state =
                target.state != null ? target.state : LocalFiles.get(() -> Files.createTempDirectory("stowage-volume"));
        try (Inspection inspection = target.unlock(found).inspect(found.volume().id(), host(state))) {
            return work.apply(inspection);
        } finally {
            if (target.state == null) {
                LocalFiles.deleteTree(state);
            }
        }
    }

    private static Mount open(Inspection inspection, boolean fence) {
        requireNoSilentNode(inspection, fence);
        return inspection.mount();
    }

    private static void requireNoSilentNode(Inspection inspection, boolean fence) {
        List<String> silent = fence ? List.of() : inspection.silentNodes();
        if (!silent.isEmpty()) {
            throw new InputException("The volume is mounted on " + String.join(", ", silent)
                    + ", which does not answer. Going on fences it after 45 s,"
                    + " and what it has not synced then stays in its journal. Bring it back, or add --fence.");
        }
    }

    private static Host host(Path state) {
        String machine = LocalFiles.get(() -> Files.readString(Path.of("/proc/sys/kernel/hostname")))
                .strip();
        return Host.of("stowage command on " + machine, state, PageCache.none());
    }

    private void print(String text) {
        requireNonNull(spec).commandLine().getOut().println(text);
    }
}
