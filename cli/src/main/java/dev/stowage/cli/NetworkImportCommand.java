package dev.stowage.cli;

import dev.stowage.admission.Admission;
import dev.stowage.admission.InputException;
import dev.stowage.admission.TextFile;
import dev.stowage.crds.Limits;
import dev.stowage.crds.StorageNetworkSpec;
import java.io.PrintWriter;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "import",
        description = "Print a StorageNetwork with the links of a GraphML, GML or CSV file.",
        footer = "%nExample:%n  stowage network import examples/links.csv --storage chicago --site nyc=new-york")
final class NetworkImportCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    InputOptions input = new InputOptions();

    @Mixin
    LinkFields fields = new LinkFields();

    @Parameters(paramLabel = "FILE", description = "The map; - is standard input. Its content tells the format.")
    String file = "-";

    @Option(names = "--name", paramLabel = "NAME", description = "The network's name. Default: ${DEFAULT-VALUE}.")
    String name = "backbone";

    @Option(
            names = "--storage",
            paramLabel = "[NAME=]LOCATION",
            description = "Put a storage node there. Repeat for each.")
    List<String> storage = new ArrayList<>();

    @Option(names = "--site", paramLabel = "[NAME=]LOCATION", description = "Put an edge site there. Repeat for each.")
    List<String> sites = new ArrayList<>();

    @Override
    public void run() {
        CommandSpec spec = Objects.requireNonNull(command);
        NetworkYaml.checkName(name);
        TextFile map = input.read(spec, file);
        PrintWriter notes = spec.commandLine().getErr();
        LinkMerger merger = new LinkMerger(note -> notes.println("note: " + note));
        List<Edge> edges = edges(map);
        if (edges.isEmpty() || edges.size() > 4 * Limits.LINKS) {
            throw new InputException(map.name() + ": the file has " + edges.size()
                    + " links, and a network takes from 1 to " + Limits.LINKS + ".");
        }
        edges.forEach(edge -> merger.add(edge, fields.read(edge)));

        List<StorageNetworkSpec.StorageNode> nodes = storage.stream()
                .map(text -> place("--storage", text, merger))
                .map(at -> new StorageNetworkSpec.StorageNode(at.getKey(), at.getValue(), null, null, null))
                .toList();
        List<StorageNetworkSpec.EdgeSite> edgeSites = sites.stream()
                .map(text -> place("--site", text, merger))
                .map(at -> new StorageNetworkSpec.EdgeSite(at.getKey(), at.getValue(), null))
                .toList();
        StorageNetworkSpec network = new StorageNetworkSpec(null, null, null, nodes, edgeSites, merger.links());
        check(map, network);
        if (nodes.isEmpty() || edgeSites.isEmpty()) {
            notes.println(
                    "note: a network needs storageNodes and edgeSites. Fill them in, or give --storage and --site.");
        }
        spec.commandLine().getOut().print(NetworkYaml.render(name, network));
    }

    private static List<Edge> edges(TextFile map) {
        if (map.text().stripLeading().startsWith("<")) {
            return GraphMlReader.read(map);
        }
        return GmlReader.recognises(map) ? GmlReader.read(map) : CsvReader.read(map);
    }

    /** Checks the draft as if the lists that the user has yet to fill in had an entry. */
    private static void check(TextFile map, StorageNetworkSpec draft) {
        StorageNetworkSpec whole = new StorageNetworkSpec(
                null,
                null,
                null,
                draft.storageNodes().isEmpty()
                        ? List.of(new StorageNetworkSpec.StorageNode("any", "any", null, null, null))
                        : draft.storageNodes(),
                draft.edgeSites().isEmpty()
                        ? List.of(new StorageNetworkSpec.EdgeSite("any", "any", null))
                        : draft.edgeSites(),
                draft.links());
        Question.refuse(Admission.check(whole).stream()
                .map(violation -> map.name() + ": " + violation)
                .toList());
    }

    /** A name and a location. */
    private static Map.Entry<String, String> place(String option, String text, LinkMerger merger) {
        int equals = merger.location(text).isPresent() ? -1 : text.indexOf('=');
        String location = merger.location(text.substring(equals + 1))
                .orElseThrow(() -> new InputException(
                        option + " " + text + ": no link touches that location. Check its spelling."));
        String slug = Normalizer.normalize(location, Normalizer.Form.NFD)
                .replaceAll("\\p{M}", "")
                .toLowerCase(Locale.ROOT)
                .replaceAll("[^a-z0-9]+", "-")
                .replaceAll("^-|-$", "");
        return Map.entry(equals < 0 ? slug : text.substring(0, equals), location);
    }
}
