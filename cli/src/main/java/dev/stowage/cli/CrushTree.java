package dev.stowage.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.admission.InputException;
import dev.stowage.admission.TextFile;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The buckets in the output of {@code osd crush dump}, without Ceph's copies for each device class. */
final class CrushTree {
    /** A weight is in 65,536ths of a TiB. */
    private static final long BYTES_PER_WEIGHT = 1L << 24;

    private static final int MAX_DEPTH = 32;

    record Bucket(int id, String name, String type, long rawBytes, List<Integer> items) {}

    private final Map<Integer, Bucket> buckets = new HashMap<>();
    private final Map<Integer, Bucket> parents = new HashMap<>();
    private final Map<Integer, String> deviceClasses = new HashMap<>();

    CrushTree(JsonNode dump) {
        for (JsonNode json : dump.required("buckets")) {
            Bucket bucket = new Bucket(
                    json.required("id").asInt(),
                    json.required("name").asText(),
                    json.required("type_name").asText(),
                    json.required("weight").asLong() * BYTES_PER_WEIGHT,
                    json.required("items")
                            .valueStream()
                            .map(item -> item.required("id").asInt())
                            .toList());
            if (!bucket.name().contains("~")) {
                buckets.put(bucket.id(), bucket);
                bucket.items().forEach(item -> parents.putIfAbsent(item, bucket));
            }
        }
        dump.required("devices")
                .valueStream()
                .filter(device -> device.has("class"))
                .forEach(device -> deviceClasses.put(
                        device.required("id").asInt(), device.required("class").asText()));
        buckets.values().forEach(bucket -> checkDepth(bucket, 0));
    }

    /** Only a damaged file has a bucket within itself. */
    private void checkDepth(Bucket bucket, int depth) {
        if (depth > MAX_DEPTH) {
            throw new IllegalArgumentException("The bucket " + bucket.name() + " lies within itself");
        }
        bucket.items().stream()
                .flatMap(item -> Stream.ofNullable(buckets.get(item)))
                .forEach(child -> checkDepth(child, depth + 1));
    }

    /** Reads a dump that a person saved. */
    static CrushTree read(TextFile file) {
        try {
            return new CrushTree(new ObjectMapper().readTree(file.text()));
        } catch (JsonProcessingException | IllegalArgumentException e) {
            throw new InputException(
                    file.name() + " is not the output of `ceph osd crush dump`. Save it again, with nothing added.", e);
        }
    }

    /** Those that have OSDs, by name. */
    List<Bucket> buckets() {
        return buckets.values().stream()
                .filter(bucket -> !osdsOf(bucket).isEmpty())
                .sorted(Comparator.comparing(Bucket::name))
                .toList();
    }

    /** The bucket itself, its parent, and so on up to its root. */
    Stream<Bucket> lineOf(Bucket bucket) {
        return Stream.iterate(Optional.of(bucket), Optional::isPresent, at -> at.map(child -> parents.get(child.id())))
                .map(Optional::orElseThrow);
    }

    List<Integer> osdsOf(Bucket bucket) {
        return bucket.items().stream()
                .flatMap(item -> item >= 0
                        ? Stream.of(item)
                        : Stream.ofNullable(buckets.get(item)).flatMap(child -> osdsOf(child).stream()))
                .toList();
    }

    boolean mixesDeviceClasses(Bucket bucket) {
        return osdsOf(bucket).stream()
                        .flatMap(osd -> Stream.ofNullable(deviceClasses.get(osd)))
                        .distinct()
                        .count()
                > 1;
    }
}
