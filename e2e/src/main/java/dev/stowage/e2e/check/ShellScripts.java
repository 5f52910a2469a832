package dev.stowage.e2e.check;

import dev.stowage.localceph.Folders;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** Finds a project's shell scripts by their first lines or their names, so that a new one cannot go unchecked. */
final class ShellScripts {
    private static final Set<String> GENERATED = Set.of(".git", ".build", "target", "node_modules");
    private static final Pattern SHEBANG = Pattern.compile("#!.*\\b(ba|da)?sh\\b");

    private ShellScripts() {}

    static List<Path> below(Path path) {
        if (Files.isRegularFile(path)) {
            boolean script = path.toString().endsWith(".sh")
                    || SHEBANG.matcher(Folders.read(path)).lookingAt();
            return script ? List.of(path) : List.of();
        }
        return Folders.list(path).stream()
                .filter(entry -> !GENERATED.contains(Folders.name(entry)) && !Files.isSymbolicLink(entry))
                .flatMap(entry -> below(entry).stream())
                .toList();
    }
}
