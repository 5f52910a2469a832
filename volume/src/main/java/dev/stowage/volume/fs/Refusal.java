package dev.stowage.volume.fs;

import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Why nothing of a manifest was published: a code for each entry that was refused, by its index. */
final class Refusal extends RuntimeException {
    /** The index of a refusal that concerns no single entry. */
    static final int WHOLE = -1;

    private static final int MOST_LINES = 2000;

    private final transient SortedMap<Integer, FsException.Code> codes;

    Refusal(Map<Integer, FsException.Code> codes) {
        super(null, null, false, false);
        this.codes = new TreeMap<>(codes);
    }

    FsException first() {
        return codes.values().iterator().next().exception();
    }

    String lines() {
        return codes.entrySet().stream()
                .limit(MOST_LINES)
                .map(entry -> entry.getKey() + " " + entry.getValue() + "\n")
                .collect(Collectors.joining());
    }
}
