package dev.stowage.e2e.bench;

import static java.util.Objects.requireNonNull;

import dev.stowage.e2e.host.Project;
import dev.stowage.localceph.Command;
import java.util.List;

/** Further Java processes with this one's code. */
final class Jvm {
    private Jvm() {}

    /** @param launcher the words that put the process in its namespace */
    static Command running(Class<?> main, List<String> launcher, String... flags) {
        return Command.of(launcher)
                .with(Project.JDK.resolve("bin/java"), "--enable-native-access=ALL-UNNAMED", "-XX:-UsePerfData")
                .with(List.of(flags))
                .with("-cp", requireNonNull(System.getProperty("java.class.path")), main.getName());
    }
}
