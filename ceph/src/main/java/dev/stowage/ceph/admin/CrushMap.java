package dev.stowage.ceph.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A CRUSH map in Ceph's wire format, to which a rule can be added while every other byte stays as it is. The text form
 * cannot do that: it rounds weights, which moves other people's data, and it drops what a later release added.
 *
 * <p>The format is little-endian: a header, the buckets, the rules, the names of types, of items and of rules, and a
 * tail that we copy unread (tunables, device classes, weight sets).
 */
final class CrushMap {
    static final int MAX_RULES = 256;

    private static final int MAGIC = 0x10000;
    private static final int RULE_COUNT_OFFSET = 8;
    private static final int TAKE = 1;
    private static final int CHOOSE_FIRST_N = 2;
    private static final int EMIT = 4;
    private static final int OSD_TYPE = 0;

    private record Step(int operation, int first, int second) {}

    /** @param mask four bytes: the rule's id, its type, and the least and greatest pool size */
    private record Rule(int mask, List<Step> steps) {
        /** A take that another follows at once places nothing. */
        List<Step> effectiveSteps() {
            boolean idle = steps.size() > 1
                    && steps.get(0).operation() == TAKE
                    && steps.get(1).operation() == TAKE;
            return idle ? steps.subList(1, steps.size()) : steps;
        }
    }

    private final byte[] bytes;
    private final Map<Integer, List<Integer>> children = new HashMap<>();
    private final SortedMap<Integer, Rule> rules = new TreeMap<>();
    private final SortedMap<Integer, String> itemNames;
    private final SortedMap<Integer, String> ruleNames;
    private final int ruleSlots;
    private final int rulesStart;
    private final int rulesEnd;
    private final int ruleNamesStart;
    private final int ruleNamesEnd;

    private CrushMap(byte[] bytes) {
        this.bytes = bytes;
        ByteBuffer in = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        if (in.getInt() != MAGIC) {
            throw new IllegalArgumentException("wrong magic number");
        }
        int bucketSlots = in.getInt();
        ruleSlots = in.getInt();
        in.getInt(); // The number of devices.
        for (int i = 0; i < bucketSlots; i++) {
            readBucket(in);
        }
        rulesStart = in.position();
        for (int id = 0; id < ruleSlots; id++) {
            readRule(in, id);
        }
        rulesEnd = in.position();
        readNames(in); // Of types.
        itemNames = readNames(in);
        ruleNamesStart = in.position();
        ruleNames = readNames(in);
        ruleNamesEnd = in.position();
    }

    static CrushMap parse(byte[] bytes) {
        try {
            return new CrushMap(bytes);
        } catch (BufferUnderflowException | IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new IllegalStateException("The CRUSH map is in a format that this release cannot read", e);
        }
    }

    /** The OSDs below a bucket. None if there is no such bucket. */
    Set<Integer> osdsOf(String bucket) {
        Set<Integer> osds = new TreeSet<>();
        int id = idOf(itemNames, bucket, 0);
        if (id < 0) {
            collectOsds(id, osds);
        }
        return osds;
    }

    boolean hasBucket(String bucket) {
        return idOf(itemNames, bucket, 0) < 0;
    }

    /** The buckets with OSDs directly in them, without the copies that Ceph keeps for each device class. */
    List<String> hosts() {
        return itemNames.entrySet().stream()
                .filter(item ->
                        children.getOrDefault(item.getKey(), List.of()).stream().anyMatch(child -> child >= 0))
                .map(Map.Entry::getValue)
                .filter(name -> !name.contains("~"))
                .sorted()
                .toList();
    }

    List<String> ruleNames() {
        return List.copyOf(ruleNames.values());
    }

    /** The id of a rule, or -1. */
    int ruleId(String name) {
        return idOf(ruleNames, name, -1);
    }

    int freeRules() {
        return MAX_RULES - rules.size();
    }

    /** The first bucket that a rule takes, whether or not it chooses from it. Empty if there is none. */
    String rootOf(int ruleId) {
        Rule rule = rules.get(ruleId);
        return rule == null ? "" : taken(rule.steps()).findFirst().orElse("");
    }

    /** The buckets that a rule chooses from, in order. None if there is no such rule. */
    List<String> takenBy(int ruleId) {
        Rule rule = rules.get(ruleId);
        return rule == null ? List.of() : taken(rule.effectiveSteps()).toList();
    }

    private Stream<String> taken(List<Step> steps) {
        return steps.stream()
                .filter(step -> step.operation() == TAKE)
                .map(step -> itemNames.getOrDefault(step.first(), ""));
    }

    boolean hasRule(String name, List<String> buckets) {
        Rule rule = rules.get(ruleId(name));
        return rule != null && rule.effectiveSteps().equals(steps(buckets));
    }

    /** The map with a rule, new or replaced, that picks one OSD in each bucket. The first is the primary. */
    byte[] withRule(String name, List<String> buckets) {
        return withRule(name, buckets.getFirst(), buckets);
    }

    /** The same, with {@code root} as what {@link #rootOf} gives. It places nothing unless it is the primary. */
    byte[] withRule(String name, String root, List<String> buckets) {
        List<Step> steps = steps(buckets);
        if (!root.equals(buckets.getFirst())) {
            steps.addFirst(steps(List.of(root)).getFirst());
        }
        int id = ruleId(name) >= 0
                ? ruleId(name)
                : IntStream.range(0, MAX_RULES)
                        .filter(slot -> !rules.containsKey(slot))
                        .findFirst()
                        .orElseThrow(Budget::noRuleLeft);
        SortedMap<Integer, Rule> newRules = new TreeMap<>(rules);
        int replicated = 1;
        newRules.put(id, new Rule(id | replicated << 8 | 1 << 16 | 10 << 24, steps));
        SortedMap<Integer, String> newNames = new TreeMap<>(ruleNames);
        newNames.put(id, name);
        int slots = Math.max(ruleSlots, id + 1);

        ByteArrayOutputStream out = new ByteArrayOutputStream();
        copy(out, 0, RULE_COUNT_OFFSET);
        write(out, slots);
        copy(out, RULE_COUNT_OFFSET + Integer.BYTES, rulesStart);
        for (int slot = 0; slot < slots; slot++) {
            Rule rule = newRules.get(slot);
            write(out, rule == null ? 0 : 1);
            if (rule != null) {
                write(out, rule.steps().size(), rule.mask());
                rule.steps().forEach(step -> write(out, step.operation(), step.first(), step.second()));
            }
        }
        copy(out, rulesEnd, ruleNamesStart);
        write(out, newNames.size());
        newNames.forEach((key, text) -> {
            byte[] encoded = text.getBytes(UTF_8);
            write(out, key, encoded.length);
            out.writeBytes(encoded);
        });
        copy(out, ruleNamesEnd, bytes.length);
        return out.toByteArray();
    }

    private List<Step> steps(List<String> buckets) {
        List<Step> steps = new ArrayList<>();
        for (String bucket : buckets) {
            int id = idOf(itemNames, bucket, 0);
            if (id >= 0) {
                throw Budget.noBucket(this, bucket);
            }
            steps.addAll(List.of(new Step(TAKE, id, 0), new Step(CHOOSE_FIRST_N, 1, OSD_TYPE), new Step(EMIT, 0, 0)));
        }
        return steps;
    }

    private void collectOsds(int item, Set<Integer> osds) {
        if (item >= 0) {
            osds.add(item);
        } else {
            children.getOrDefault(item, List.of()).forEach(child -> collectOsds(child, osds));
        }
    }

    private void readBucket(ByteBuffer in) {
        int algorithm = in.getInt();
        if (algorithm == 0) {
            return;
        }
        int id = in.getInt();
        in.getLong(); // Type, algorithm, hash and weight.
        int size = in.getInt();
        children.put(id, IntStream.range(0, size).mapToObj(_ -> in.getInt()).toList());
        int words = switch (algorithm) {
            case 1 -> 1; // uniform
            case 2, 4 -> 2 * size; // list, straw
            case 3 -> Byte.toUnsignedInt(in.get()); // tree
            case 5 -> size; // straw2
            default -> throw new IllegalArgumentException("unknown bucket algorithm " + algorithm);
        };
        in.position(in.position() + Integer.BYTES * words);
    }

    private void readRule(ByteBuffer in, int id) {
        if (in.getInt() != 0) {
            int length = in.getInt();
            int mask = in.getInt();
            List<Step> steps = IntStream.range(0, length)
                    .mapToObj(_ -> new Step(in.getInt(), in.getInt(), in.getInt()))
                    .toList();
            rules.put(id, new Rule(mask, steps));
        }
    }

    private static SortedMap<Integer, String> readNames(ByteBuffer in) {
        SortedMap<Integer, String> names = new TreeMap<>();
        for (int left = in.getInt(); left > 0; left--) {
            int id = in.getInt();
            int length = in.getInt();
            names.put(id, UTF_8.decode(in.slice(in.position(), length)).toString());
            in.position(in.position() + length);
        }
        return names;
    }

    private static int idOf(Map<Integer, String> names, String name, int otherwise) {
        return names.entrySet().stream()
                .filter(entry -> entry.getValue().equals(name))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse(otherwise);
    }

    private void copy(ByteArrayOutputStream out, int from, int to) {
        out.write(bytes, from, to - from);
    }

    private static void write(ByteArrayOutputStream out, int... words) {
        for (int word : words) {
            out.writeBytes(ByteBuffer.allocate(Integer.BYTES)
                    .order(ByteOrder.LITTLE_ENDIAN)
                    .putInt(word)
                    .array());
        }
    }
}
