package dev.stowage.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.crds.ByteSize;
import dev.stowage.volume.Inspection;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.VolumeHandle;
import dev.stowage.volume.catalog.VolumeRecord;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** What {@code volume list} and {@code volume info} show. */
final class VolumeReport {
    private VolumeReport() {}

    static String listAsJson(List<CephVolumes.Found> all) {
        ObjectNode json = JsonNodeFactory.instance.objectNode();
        json.putArray("volumes").addAll(all.stream().map(VolumeReport::json).toList());
        return json.toPrettyString();
    }

    static String listAsText(List<CephVolumes.Found> all) {
        TextTable table = new TextTable(
                List.of("HANDLE", "CLAIM", "SLA", "SIZE", "STATE", "NAME", "KIND", "FAMILY", "ENCRYPTED"));
        all.forEach(one -> table.add(List.of(
                one.handle(),
                one.claim(),
                sla(one),
                ByteSize.brief(one.volume().sizeBytes()),
                one.volume().state().name(),
                one.volume().name(),
                kind(one.volume()),
                one.volume().family(),
                one.volume().encrypted() ? "yes" : "no")));
        return all.isEmpty() ? "No volumes." : table.render().stripTrailing();
    }

    /** Without an inspection, which an encrypted volume allows only with its key, use and mounts are left out. */
    static String infoAsJson(CephVolumes.Found found, Optional<Inspection> inspection) {
        ObjectNode json = json(found);
        inspection
                .map(Inspection::usage)
                .ifPresent(usage -> json.put("usedBytes", usage.usedBytes()).put("inodes", usage.usedInodes()));
        json.put(
                "bytesToMove",
                found.store().family(found.volume().family()).getFirst().bytesToMove());
        inspection.ifPresent(open -> open.nodes().forEach(json.putArray("mountedOn")::add));
        ArrayNode groups = json.putArray("groups");
        for (Share share : shares(found)) {
            share.group()
                    .hosts()
                    .forEach(groups.addObject()
                            .put("layout", share.layout())
                            .put("share", share.share())
                            .put("pool", share.group().pool())
                            .putArray("hosts")::add);
        }
        json.putArray("relatives")
                .addAll(relatives(found).stream().map(VolumeReport::json).toList());
        return json.toPrettyString();
    }

    static String infoAsText(CephVolumes.Found found, Optional<Inspection> inspection) {
        TextTable table = new TextTable(List.of("LAYOUT", "SHARE", "HOSTS", "POOL"));
        shares(found)
                .forEach(share -> table.add(List.of(
                        String.valueOf(share.layout()),
                        String.format(Locale.ROOT, "%.1f%%", 100 * share.share()),
                        String.join(", ", share.group().hosts()),
                        share.group().pool())));
        VolumeRecord.Origin origin = found.volume().origin();
        String locked = "not known without --wrapping-key";
        String text = """
            Handle:      %s
            Claim:       %s
            SLA:         %s
            Kind:        %s
            Family:      %s
            Encrypted:   %s
            Used:        %s
            Mounted on:  %s

            %s""".formatted(
                found.handle(),
                found.claim(),
                sla(found),
                kind(found.volume())
                        + (origin == null
                                ? ""
                                : " of " + source(found, origin) + " at " + Instant.ofEpochMilli(origin.takenMillis())),
                found.volume().family(),
                found.volume().encrypted() ? "yes" : "no",
                inspection
                        .map(Inspection::usage)
                        .map(usage -> "%s of %s, in %d inodes"
                                .formatted(
                                        ByteSize.brief(usage.usedBytes()),
                                        ByteSize.brief(usage.capacityBytes()),
                                        usage.usedInodes()))
                        .orElse(locked),
                inspection
                        .map(Inspection::nodes)
                        .map(nodes -> nodes.isEmpty() ? "no node" : String.join(", ", nodes))
                        .orElse(locked),
                table.render().stripTrailing());
        return relatives(found).isEmpty()
                ? text
                : text + "\n\nThe rest of its family:\n" + listAsText(relatives(found));
    }

    private record Share(int layout, double share, Layout.Group group) {}

    private static List<Share> shares(CephVolumes.Found found) {
        List<Share> shares = new ArrayList<>();
        for (Layout layout : found.store().layouts()) {
            double total =
                    layout.groups().stream().mapToLong(Layout.Group::weight).sum();
            if (layout.id() >= found.volume().oldestLayout()) {
                layout.groups().forEach(group -> shares.add(new Share(layout.id(), group.weight() / total, group)));
            }
        }
        return shares;
    }

    private static List<CephVolumes.Found> relatives(CephVolumes.Found found) {
        return found.store().family(found.volume().family()).stream()
                .filter(member -> !member.equals(found.volume()))
                .map(member -> new CephVolumes.Found(found.volumes(), found.store(), member))
                .toList();
    }

    private static ObjectNode json(CephVolumes.Found found) {
        VolumeRecord volume = found.volume();
        ObjectNode json = JsonNodeFactory.instance
                .objectNode()
                .put("handle", found.handle())
                .put("name", volume.name())
                .put("claim", found.claim())
                .put("sla", sla(found))
                .put("capacityBytes", volume.sizeBytes())
                .put("state", volume.state().name())
                .put("kind", kind(volume))
                .put("family", volume.family())
                .put("encrypted", volume.encrypted())
                .put("claimedBytes", volume.capacityBytes());
        VolumeRecord.Origin origin = volume.origin();
        return origin == null
                ? json
                : json.put("source", source(found, origin))
                        .put("taken", Instant.ofEpochMilli(origin.takenMillis()).toString());
    }

    private static String source(CephVolumes.Found found, VolumeRecord.Origin origin) {
        return new VolumeHandle(found.store().id(), origin.source()).toString();
    }

    private static String kind(VolumeRecord volume) {
        return volume.isSnapshot() ? "snapshot" : volume.origin() == null ? "volume" : "clone";
    }

    private static String sla(CephVolumes.Found found) {
        return found.store().tenancy().namespace() + "/"
                + found.store().tenancy().name();
    }
}
