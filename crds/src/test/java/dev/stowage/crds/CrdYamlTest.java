package dev.stowage.crds;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CrdYamlTest {
    private static final Path COMMITTED = Path.of("../charts/stowage/crds");

    @TempDir
    Path scratch;

    @ParameterizedTest
    @ValueSource(
            classes = {StorageNetwork.class, StorageSLA.class, CacheWarmup.class, VolumeExport.class, VolumeSource.class
            })
    void theChartHoldsWhatTheClassesGenerate(Class<? extends HasMetadata> resource) throws IOException {
        String generated = CrdYaml.render(CrdYaml.generate(resource, scratch));
        Path file = COMMITTED.resolve(CrdYaml.fileName(resource));
        if (Boolean.getBoolean("crds.update")) {
            Files.writeString(file, generated);
        }
        assertThat(file).as("stale; run mvn -pl crds test -Dcrds.update").hasContent(generated);
    }

    @ParameterizedTest
    @ValueSource(
            classes = {StorageNetwork.class, StorageSLA.class, CacheWarmup.class, VolumeExport.class, VolumeSource.class
            })
    void everyFieldIsDocumented(Class<? extends HasMetadata> resource) throws IOException {
        List<JsonNode> objects = CrdYaml.generate(resource, scratch).findParents("properties");
        assertThat(objects).isNotEmpty();
        objects.forEach(CrdYamlTest::assertDocumented);
    }

    private static void assertDocumented(JsonNode schema) {
        for (Map.Entry<String, JsonNode> field : schema.path("properties").properties()) {
            assertThat(field.getValue().path("description").asText())
                    .as(field.getKey())
                    .isNotBlank();
            assertDocumented(field.getValue());
            assertDocumented(field.getValue().path("items"));
        }
    }
}
