package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.crds.Limits;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetworkSpec;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Writes the names, places and links of a network, one entry a line, for people to go on editing. */
final class NetworkYaml {
    /** What YAML 1.1, which kubectl speaks, would not read as text. */
    private static final Set<String> KEYWORDS = Set.of("y", "n", "yes", "no", "on", "off", "true", "false", "null");

    private NetworkYaml() {}

    static void checkName(String name) {
        if (name.length() > Limits.OBJECT_NAME_LENGTH || !name.matches(Limits.OBJECT_NAME_PATTERN)) {
            throw new InputException("--name: use lower-case letters, digits, '.' and '-'.");
        }
    }

    static String render(String name, StorageNetworkSpec network) {
        return "apiVersion: " + Names.API_VERSION + "\nkind: StorageNetwork\nmetadata:\n  name: " + scalar(name)
                + "\nspec:\n"
                + (network.ceph() == null ? "" : secret(network.ceph().secretRef()))
                + list(
                        "storageNodes",
                        network.storageNodes().stream()
                                .map(node -> place(node.name(), node.location())
                                        + (node.capacity() == null ? "" : ", capacity: " + node.capacity()))
                                .toList())
                + list(
                        "edgeSites",
                        network.edgeSites().stream()
                                .map(site -> place(site.name(), site.location())
                                        + (site.nodeSelector() == null ? "" : selector(site.nodeSelector())))
                                .toList())
                + list("links", network.links().stream().map(NetworkYaml::link).toList());
    }

    private static String secret(StorageNetworkSpec.SecretRef ref) {
        return "  ceph:\n    secretRef: {namespace: " + scalar(ref.namespace()) + ", name: " + scalar(ref.name())
                + "}\n";
    }

    private static String selector(Map<String, String> labels) {
        return labels.entrySet().stream()
                .map(label -> scalar(label.getKey()) + ": " + scalar(label.getValue()))
                .collect(Collectors.joining(", ", ", nodeSelector: {", "}"));
    }

    private static String list(String field, List<String> entries) {
        String example = field.equals("links") ? "from: ..., to: ..., capacity: ..." : "name: ..., location: ...";
        return "  " + field + (entries.isEmpty() ? ": []  # entries such as {" + example + "}\n" : ":\n")
                + entries.stream().map(entry -> "  - {" + entry + "}\n").collect(Collectors.joining());
    }

    private static String place(String name, String location) {
        return "name: " + scalar(name) + ", location: " + scalar(location);
    }

    private static String link(StorageNetworkSpec.Link link) {
        return "from: " + scalar(link.from()) + ", to: " + scalar(link.to()) + ", capacity: " + link.capacity()
                + (link.reverseCapacity() == null ? "" : ", reverseCapacity: " + link.reverseCapacity())
                + (link.costOrDefault() == 1
                        ? ""
                        : ", cost: "
                                + BigDecimal.valueOf(link.costOrDefault())
                                        .stripTrailingZeros()
                                        .toPlainString());
    }

    private static String scalar(String text) {
        boolean plain = text.matches("[A-Za-z][A-Za-z0-9._-]*") && !KEYWORDS.contains(text.toLowerCase(Locale.ROOT));
        return plain ? text : "'" + text.replace("'", "''") + "'";
    }
}
