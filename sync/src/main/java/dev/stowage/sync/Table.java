package dev.stowage.sync;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.jspecify.annotations.Nullable;

/** A sorted map on disk. Values are stored as text, so a file that a tenant can write never makes objects. */
final class Table<V> {
    /** Turns a value into fields without a NUL, and back. */
    record Codec<V>(Function<V, List<Object>> fields, Function<Iterator<String>, V> value) {}

    static final Codec<String> TEXT = new Codec<>(List::of, Iterator::next);

    private final MVMap<String, String> map;
    private final Codec<V> codec;

    Table(MVStore store, String name, Codec<V> codec) {
        this.map = Stores.map(store, name);
        this.codec = codec;
    }

    @Nullable
    V get(String key) {
        String text = map.get(key);
        return text == null
                ? null
                : codec.value().apply(List.of(text.split("\0", -1)).iterator());
    }

    boolean has(String key) {
        return map.containsKey(key);
    }

    boolean hasBelow(String folder) {
        String next = map.ceilingKey(folder + "/");
        return next != null && next.startsWith(folder + "/");
    }

    void put(String key, V value) {
        map.put(key, codec.fields().apply(value).stream().map(String::valueOf).collect(Collectors.joining("\0")));
    }

    void remove(String key) {
        map.remove(key);
    }

    void clear() {
        map.clear();
    }

    long size() {
        return map.sizeAsLong();
    }

    /** The next keys after one, {@code ""} being before all. No cursor is kept, so the store may be saved between. */
    List<String> keysAfter(String key, int most) {
        List<String> keys = new ArrayList<>();
        for (Iterator<String> all = map.keyIterator(key); all.hasNext() && keys.size() < most; ) {
            String next = all.next();
            if (!next.equals(key)) {
                keys.add(next);
            }
        }
        return keys;
    }

    /** The values in the order of their keys. The table may change meanwhile. */
    Iterable<V> values() {
        return () -> Stream.iterate(map.firstKey(), Objects::nonNull, map::higherKey)
                .map(key -> requireNonNull(get(key)))
                .iterator();
    }
}
