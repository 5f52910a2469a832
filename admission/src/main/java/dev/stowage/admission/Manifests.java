package dev.stowage.admission;

import dev.stowage.crds.Limits;
import dev.stowage.crds.Names;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.crds.StorageSLASpec;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.schema.CoreSchema;

/** The networks and SLAs in YAML or JSON files, in order. Unknown fields are refused, and other kinds skipped. */
public record Manifests(List<Document<StorageNetworkSpec>> networks, List<Document<StorageSLASpec>> slas) {
    private static final String NETWORK = "StorageNetwork";
    private static final String SLA = "StorageSLA";
    private static final List<String> TOP_FIELDS = List.of("apiVersion", "kind", "metadata", "spec", "status");
    private static final List<String> METADATA_FIELDS = List.of(
            "name",
            "namespace",
            "labels",
            "annotations",
            "finalizers",
            "ownerReferences",
            "uid",
            "resourceVersion",
            "generation",
            "generateName",
            "creationTimestamp",
            "deletionTimestamp",
            "deletionGracePeriodSeconds",
            "managedFields",
            "selfLink");

    /** A resource, and the file and line that it came from. */
    public record Document<S>(String origin, String namespace, String name, S spec) {}

    public Manifests {
        networks = List.copyOf(networks);
        slas = List.copyOf(slas);
    }

    /**
     * Reads one file. The values are not yet checked: see {@link Admission#check}.
     *
     * @throws InputException if the file cannot be read, or a resource has the wrong shape
     */
    public static Manifests read(Path file) {
        return read(List.of(TextFile.read(file.toAbsolutePath().toString(), InputStream.nullInputStream(), null)));
    }

    /** As {@link #read(Path)}, for several files. */
    public static Manifests read(List<TextFile> files) {
        return read(files, "default");
    }

    /** As {@link #read(List)}, with the namespace for resources that give none. */
    public static Manifests read(List<TextFile> files, String namespace) {
        List<Document<StorageNetworkSpec>> networks = new ArrayList<>();
        List<Document<StorageSLASpec>> slas = new ArrayList<>();
        for (TextFile file : files) {
            for (YamlValue document : documents(file)) {
                for (YamlValue resource : items(document)) {
                    switch (kind(resource)) {
                        case NETWORK ->
                            networks.add(
                                    document(resource, namespace, StorageNetworkSpec.class, Limits.OBJECT_NAME_LENGTH));
                        case SLA ->
                            slas.add(document(resource, namespace, StorageSLASpec.class, Limits.SLA_NAME_LENGTH));
                        default -> {}
                    }
                }
            }
        }
        return new Manifests(networks, slas);
    }

    private static List<YamlValue> documents(TextFile file) {
        LoadSettings settings = LoadSettings.builder()
                .setLabel(file.name())
                .setSchema(new CoreSchema())
                .setCodePointLimit(Integer.MAX_VALUE)
                .setBufferSize(file.text().length() + 2)
                .setMaxAliasesForCollections(Limits.LINKS)
                .build();
        // JSON may be indented with tabs, and YAML may not.
        String text = file.text().stripLeading().matches("(?s)[{\\[].*")
                ? file.text().replace('\t', ' ')
                : file.text().replaceAll("(?m)(?<![ \\t])[ \\t]++$", "");
        List<YamlValue> documents = new ArrayList<>();
        try {
            for (Node node : new Compose(settings).composeAllFromString(text)) {
                documents.add(new YamlValue(file.name(), "", node));
            }
        } catch (MarkedYamlEngineException malformed) {
            String line = malformed
                    .getProblemMark()
                    .map(mark -> ":" + (mark.getLine() + 1))
                    .orElse("");
            int odd = text.indexOf('\u00A0');
            String hint = odd < 0
                    ? ""
                    : " Line " + text.substring(0, odd + 1).lines().count()
                            + " holds a no-break space: replace it with a plain one.";
            throw new InputException(
                    file.name() + line + ": this is not valid YAML: " + malformed.getProblem() + "." + hint, malformed);
        } catch (YamlEngineException malformed) {
            throw new InputException(
                    file.name() + ": this is not valid YAML: " + malformed.getMessage() + ".", malformed);
        } catch (StackOverflowError nested) {
            throw new InputException(file.name() + ": the YAML is nested too deeply.", nested);
        }
        documents.removeIf(YamlValue::isNull);
        return documents;
    }

    /** Unwraps a list, as {@code kubectl get} prints one. */
    private static List<YamlValue> items(YamlValue document) {
        if (!document.isMapping()) {
            throw document.error("the document is not a Kubernetes resource", "Start it with apiVersion and kind");
        }
        YamlValue items = document.fields().get("items");
        return items != null && document.required("kind").text().endsWith("List") ? items.items() : List.of(document);
    }

    private static String kind(YamlValue resource) {
        YamlValue kind = resource.required("kind");
        YamlValue version = resource.fields().get("apiVersion");
        boolean ourGroup =
                version != null && version.text().toLowerCase(Locale.ROOT).startsWith("stowage");
        boolean ourKind = kind.text().equals(NETWORK) || kind.text().equals(SLA);
        if (!ourKind
                && !List.of("CacheWarmup", "VolumeExport", "VolumeSource").contains(kind.text())
                && (ourGroup
                        || kind.text().strip().equalsIgnoreCase(NETWORK)
                        || kind.text().strip().equalsIgnoreCase(SLA))) {
            throw kind.error("unknown kind " + Checks.quote(kind.text()), "Write " + NETWORK + " or " + SLA);
        }
        if (ourKind && version != null && !version.text().equals(Names.API_VERSION)) {
            throw version.error("unknown version " + Checks.quote(version.text()), "Write " + Names.API_VERSION);
        }
        return kind.text();
    }

    private static <S> Document<S> document(
            YamlValue resource, String defaultNamespace, Class<S> spec, int nameLength) {
        resource.allowOnly(TOP_FIELDS);
        YamlValue metadata = resource.required("metadata");
        metadata.allowOnly(METADATA_FIELDS);
        String name = metadata.required("name").text();
        YamlValue given = metadata.fields().get("namespace");
        String namespace = given == null || given.isNull() ? defaultNamespace : given.text();
        Checks checks = new Checks();
        checks.objectName("metadata.name", name, nameLength);
        checks.namespace("metadata.namespace", namespace);
        if (checks.failed()) {
            throw new InputException(
                    metadata.origin() + ": " + checks.violations().getFirst());
        }
        return new Document<>(resource.origin(), namespace, name, RecordBinder.bind(resource.required("spec"), spec));
    }
}
