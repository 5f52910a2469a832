package dev.stowage.cli;

import java.util.Collection;
import java.util.stream.Collectors;

/** One result of {@code doctor}. Unless all is well, the message names the cause and the remedy. */
record Finding(Level level, String check, String message) {
    enum Level {
        OK,
        WARN,
        FAIL
    }

    private static final int MOST_NAMED = 8;

    static Finding ok(String check, String message) {
        return new Finding(Level.OK, check, message);
    }

    static Finding warn(String check, String message) {
        return new Finding(Level.WARN, check, message);
    }

    static Finding fail(String check, String message) {
        return new Finding(Level.FAIL, check, message);
    }

    /** The first few of a list that may be long. */
    static String some(Collection<String> names) {
        return names.stream().limit(MOST_NAMED).collect(Collectors.joining(", "))
                + (names.size() > MOST_NAMED ? " and " + (names.size() - MOST_NAMED) + " more" : "");
    }
}
