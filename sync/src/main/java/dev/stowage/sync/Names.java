package dev.stowage.sync;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Which paths can be synchronised, and which are Stowage's own. */
public final class Names {
    /** The folder, in a bound folder, that holds staged files and state. It is left out at every depth. */
    public static final String RESERVED = ".stowage-sync";

    private static final int LONGEST_NAME_BYTES = 255;
    private static final int LONGEST_PATH_BYTES = 1024;
    private static final String CONFLICT = ".stowage-conflict-";
    private static final Pattern CONFLICT_COPY = Pattern.compile(Pattern.quote(CONFLICT) + "[0-9a-f]{8}(\\.[^./]*)?$");

    private Names() {}

    /** Why a path cannot be that of a file below a bound folder; empty if it can. */
    public static Optional<String> fault(String path) {
        if (bytes(path) > LONGEST_PATH_BYTES) {
            return Optional.of("the path is longer than " + LONGEST_PATH_BYTES + " bytes");
        }
        if (path.codePoints().anyMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE)) {
            return Optional.of("the path holds a NUL or is not Unicode");
        }
        for (String name : path.split("/", -1)) {
            if (name.isEmpty()) {
                return Optional.of("the path has a leading, trailing or doubled slash");
            }
            if (name.equals(".") || name.equals("..")) {
                return Optional.of("the path has '" + name + "' as a name");
            }
            // A device's file system may ignore case.
            if (name.equalsIgnoreCase(RESERVED)) {
                return Optional.of("the name " + RESERVED + " is reserved");
            }
            if (bytes(name) > LONGEST_NAME_BYTES) {
                return Optional.of("a name is longer than " + LONGEST_NAME_BYTES + " bytes");
            }
        }
        return Optional.empty();
    }

    /** Returns the path, or throws if {@link #fault} finds one. */
    public static String require(String path) throws IOException {
        Optional<String> fault = fault(path);
        if (fault.isPresent()) {
            throw new IOException(fault.get());
        }
        return path;
    }

    /** Where the remote version of a file in conflict is put: beside it, and with its extension. */
    static String conflictCopy(String path, String remoteVersion) {
        int start = path.lastIndexOf('/') + 1;
        int dot = path.lastIndexOf('.');
        int end = dot > start && path.length() - dot <= 16 ? dot : path.length();
        String ending = CONFLICT + Digests.name(path, remoteVersion).substring(0, 8) + path.substring(end);
        int room = Math.min(LONGEST_NAME_BYTES, LONGEST_PATH_BYTES - bytes(path.substring(0, start))) - bytes(ending);
        while (end > start && bytes(path.substring(start, end)) > room) {
            end = path.offsetByCodePoints(end, -1);
        }
        return path.substring(0, end) + ending;
    }

    static boolean isConflictCopy(String path) {
        return path.contains(CONFLICT) && CONFLICT_COPY.matcher(path).find();
    }

    /** The folders above a path, outermost first. */
    static List<String> ancestors(String path) {
        List<String> folders = new ArrayList<>();
        for (int slash = path.indexOf('/'); slash >= 0; slash = path.indexOf('/', slash + 1)) {
            folders.add(path.substring(0, slash));
        }
        return folders;
    }

    private static int bytes(String text) {
        return text.getBytes(UTF_8).length;
    }
}
