package dev.stowage.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.InputException;
import dev.stowage.cache.PageCache;
import dev.stowage.crds.ByteSize;
import dev.stowage.volume.Host;
import dev.stowage.volume.Inspection;
import dev.stowage.volume.Mount;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.clean.Checker;
import dev.stowage.volume.clean.Cleaner;
import dev.stowage.volume.fs.Space;
import dev.stowage.volume.platform.LocalFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Consumer;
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
                description = "A handle, a PersistentVolume's name, or a claim as NAMESPACE/NAME.")
        String volume = "";

        @Option(
                names = "--state-dir",
                paramLabel = "DIR",
                description =
                        "Holds the metadata replica and the journal. Default: ~/.local/state/stowage for mount, and otherwise a temporary folder.")
        @Nullable
        Path state;
    }

    @Command(description = "List the volumes.")
    void list(@Mixin CephOptions ceph, @Mixin Output output) {
        try (CephVolumes volumes = new CephVolumes(ceph.credentials())) {
            List<CephVolumes.Found> all = volumes.list();
            if (output.format == Format.JSON) {
                ObjectNode json = JsonNodeFactory.instance.objectNode();
                json.putArray("volumes")
                        .addAll(all.stream().map(VolumeCommand::json).toList());
                print(json.toPrettyString());
                return;
            }
            TextTable table = new TextTable(List.of("HANDLE", "CLAIM", "SLA", "SIZE", "STATE", "NAME"));
            all.forEach(one -> table.add(List.of(
                    one.handle(),
                    one.claim(),
                    sla(one),
                    ByteSize.brief(one.volume().capacityBytes()),
                    one.volume().state().name(),
                    one.volume().name())));
            print(all.isEmpty() ? "No volumes." : table.render().stripTrailing());
        }
    }

    @Command(description = "Show a volume's use, its mounts and its pools. Changes nothing.")
    int info(@Mixin Target target, @Mixin Output output) {
        return inspect(target, (found, inspection) -> {
            Space.Usage usage = inspection.usage();
            ObjectNode json = json(found)
                    .put("usedBytes", usage.usedBytes())
                    .put("inodes", usage.usedInodes())
                    .put("bytesToMove", found.volume().bytesToMove());
            inspection.nodes().forEach(json.putArray("mountedOn")::add);
            ArrayNode groups = json.putArray("groups");
            TextTable table = new TextTable(List.of("LAYOUT", "SHARE", "HOSTS", "POOL"));
            for (Layout layout : found.store().layouts()) {
                double total =
                        layout.groups().stream().mapToLong(Layout.Group::weight).sum();
                for (Layout.Group group :
                        layout.id() >= found.volume().oldestLayout() ? layout.groups() : List.<Layout.Group>of()) {
                    group.hosts()
                            .forEach(groups.addObject()
                                    .put("layout", layout.id())
                                    .put("share", group.weight() / total)
                                    .put("pool", group.pool())
                                    .putArray("hosts")::add);
                    table.add(List.of(
                            String.valueOf(layout.id()),
                            String.format(Locale.ROOT, "%.1f%%", 100 * group.weight() / total),
                            String.join(", ", group.hosts()),
                            group.pool()));
                }
            }
            print(
                    output.format == Format.JSON
                            ? json.toPrettyString()
                            : """
                    Handle:      %s
                    Claim:       %s
                    SLA:         %s
                    Used:        %s of %s, in %d inodes
                    Mounted on:  %s

                    %s""".formatted(
                                            found.handle(),
                                            found.claim(),
                                            sla(found),
                                            ByteSize.brief(usage.usedBytes()),
                                            ByteSize.brief(usage.capacityBytes()),
                                            usage.usedInodes(),
                                            json.path("mountedOn").isEmpty()
                                                    ? "no node"
                                                    : String.join(", ", inspection.nodes()),
                                            table.render().stripTrailing()));
            return 0;
        });
    }

    @Command(
            description =
                    "Check a volume's metadata and read all its data from Ceph. Changes nothing, and exits with 1 if it finds a problem.")
    int fsck(
            @Mixin Target target,
            @Option(names = "--metadata-only", description = "Do not read the data.") boolean metadataOnly) {
        return inspect(target, (_, inspection) -> {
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
        return inspect(target, (_, inspection) -> {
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
                    "Mount a volume on this machine, until it is unmounted or this command is stopped. Needs root.")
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
            try (Inspection inspection = found.volumes().inspect(found.volume().id(), host)) {
                requireNoSilentNode(inspection, fence);
            }
            Consumer<String> say = requireNonNull(spec).commandLine().getErr()::println;
            ForegroundMount.serve(
                    found.volumes().mount(found.volume().id(), host, site, say::accept), folder, readOnly, say);
        }
    }

    private static int inspect(Target target, BiFunction<CephVolumes.Found, Inspection, Integer> work) {
        Path state =
                target.state != null ? target.state : LocalFiles.get(() -> Files.createTempDirectory("stowage-volume"));
        try (CephVolumes volumes = new CephVolumes(target.ceph.credentials())) {
            CephVolumes.Found found = volumes.find(target.volume);
            try (Inspection inspection = found.volumes().inspect(found.volume().id(), host(state))) {
                return work.apply(found, inspection);
            }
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

    private static ObjectNode json(CephVolumes.Found found) {
        return JsonNodeFactory.instance
                .objectNode()
                .put("handle", found.handle())
                .put("name", found.volume().name())
                .put("claim", found.claim())
                .put("sla", sla(found))
                .put("capacityBytes", found.volume().capacityBytes())
                .put("state", found.volume().state().name());
    }

    private static String sla(CephVolumes.Found found) {
        return found.store().tenancy().namespace() + "/"
                + found.store().tenancy().name();
    }

    private void print(String text) {
        requireNonNull(spec).commandLine().getOut().println(text);
    }
}
