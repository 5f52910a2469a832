package dev.stowage.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLGenerator;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.crdv2.generator.CRDGenerator;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Runs Fabric8's CRD generator, and adds what its annotations cannot say. */
final class CrdYaml {
    private static final YAMLMapper YAML = YAMLMapper.builder()
            .enable(YAMLGenerator.Feature.MINIMIZE_QUOTES)
            .disable(YAMLGenerator.Feature.SPLIT_LINES)
            .disable(YAMLGenerator.Feature.WRITE_DOC_START_MARKER)
            .build();

    /**
     * The pattern is the grammar; this rule adds a message that people can use. It avoids {@code matches}, whose
     * estimated cost grows with the longest string that a request could hold.
     */
    private static final String HAS_UNIT =
            "type(self) == string && (self.endsWith('bps') || self.endsWith('bit/s') || self.endsWith('b/s') || self.endsWith('B/s'))"
                    + " && !self.endsWith('mbps') && !self.endsWith('gbps')";

    private static final Map<String, String> CONDITION_FIELDS = Map.of(
            "type", "The aspect that the condition describes.",
            "status", "True, False or Unknown.",
            "reason", "The cause, as one word.",
            "message", "The cause and the remedy, for people.",
            "observedGeneration", "The generation of the spec that the condition describes.",
            "lastTransitionTime", "When the status last changed.");

    private CrdYaml() {}

    static String fileName(Class<? extends HasMetadata> resource) {
        return HasMetadata.getFullResourceName(resource) + ".yaml";
    }

    static String render(JsonNode crd) throws IOException {
        return "# Generated from the classes in crds/. To refresh: mvn -pl crds test -Dcrds.update\n"
                + YAML.writeValueAsString(crd);
    }

    static JsonNode generate(Class<? extends HasMetadata> resource, Path scratch) throws IOException {
        new CRDGenerator()
                .customResourceClasses(List.of(resource))
                .inOutputDir(scratch.toFile())
                .generate();
        JsonNode crd = YAML.readTree(scratch.resolve(HasMetadata.getFullResourceName(resource) + "-v1.yml")
                .toFile());
        ObjectNode version = (ObjectNode) crd.at("/spec/versions/0");
        orderColumns(version, resource);

        ObjectNode root = (ObjectNode) version.at("/schema/openAPIV3Schema");
        root.put(
                "description",
                resource.getAnnotation(JsonClassDescription.class).value());
        root.putArray("required").add("spec");
        root.withObject("/properties/spec").put("description", "What is asked for.");
        root.withObject("/properties/status").put("description", "What the operator decided and observed.");
        ObjectNode conditions = root.withObject("/properties/status/properties/conditions");
        CONDITION_FIELDS.forEach((field, text) ->
                conditions.withObject("/items/properties/" + field).put("description", text));
        conditions.withObject("/items").putArray("required").add("type").add("status");
        keyBy(conditions, "type");

        JsonNode spec = root.at("/properties/spec");
        refine(spec);
        constrainNames(spec.at("/properties/allowedNamespaces"), Limits.NAMESPACE_PATTERN);
        constrainNames(spec.at("/properties/allowedNodes"), Limits.NAME_PATTERN);
        if (resource == CacheWarmup.class) {
            constrainNames(spec.at("/properties/sites"), Limits.NAME_PATTERN);
            spec.withObject("/properties/paths/items").put("minLength", 1).put("maxLength", Limits.PATH_LENGTH);
        }
        if (resource == VolumeExport.class) {
            spec.withObject("/properties/allowedNetworks/items").put("pattern", VolumeExportSpec.NETWORK_PATTERN);
        }
        if (resource == VolumeSource.class) {
            spec.withObject("/properties/exclude/items").put("minLength", 1).put("maxLength", 1024);
        }
        return crd;
    }

    private static void orderColumns(ObjectNode version, Class<?> resource) {
        Map<String, JsonNode> byName = new HashMap<>();
        version.get("additionalPrinterColumns")
                .forEach(column -> byName.put(column.get("name").asText(), column));
        ArrayNode columns = version.putArray("additionalPrinterColumns");
        for (AdditionalPrinterColumn column : resource.getAnnotationsByType(AdditionalPrinterColumn.class)) {
            columns.add(byName.get(column.name()));
        }
    }

    private static void refine(JsonNode node) {
        if (!(node instanceof ObjectNode schema)) {
            return;
        }
        String pattern = schema.path("pattern").asText();
        if (pattern.equals(Rate.PATTERN) || pattern.equals(ByteSize.PATTERN)) {
            // A bare number is a valid size. As a rate it must pass the type check to reach the rule's message.
            schema.remove("type");
            schema.put("x-kubernetes-int-or-string", true);
        }
        if (pattern.equals(Rate.PATTERN)) {
            schema.putArray("x-kubernetes-validations")
                    .addObject()
                    .put("rule", HAS_UNIT)
                    .put("message", "a rate needs its unit: write " + Rate.SPELLINGS);
        }
        if (schema.at("/items/properties").has("name")) {
            keyBy(schema, "name");
        }
        schema.path("properties").forEach(CrdYaml::refine);
        refine(schema.path("items"));
    }

    private static void keyBy(ObjectNode list, String key) {
        list.put("x-kubernetes-list-type", "map")
                .putArray("x-kubernetes-list-map-keys")
                .add(key);
    }

    private static void constrainNames(JsonNode node, String pattern) {
        if (node instanceof ObjectNode list) {
            list.put("x-kubernetes-list-type", "set");
            list.withObject("/items").put("maxLength", Limits.NAME_LENGTH).put("pattern", pattern);
        }
    }
}
