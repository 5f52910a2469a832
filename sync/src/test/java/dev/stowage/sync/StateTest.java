package dev.stowage.sync;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.Random;
import org.h2.mvstore.MVStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StateTest {
    @TempDir
    Path folder;

    @Test
    void reopensAtItsLastCommitAndStaysSmall() throws IOException {
        var random = new Random(1);
        Path file = folder.resolve("store");
        int commits = 0;
        for (int run = 0; run < 150; run++) {
            MVStore store = Stores.openCompacted(file);
            // As if every commit were old enough for its space to be taken.
            store.setRetentionTime(0);
            var table = new Table<>(store, "table", Table.TEXT);
            assertThat(Objects.requireNonNullElse(table.get("commits"), "0")).isEqualTo(Integer.toString(commits));
            for (int more = random.nextInt(8); more > 0; more--) {
                table.put("commits", Integer.toString(++commits));
                store.commit();
            }
            table.put("commits", "never committed");
            store.closeImmediately();
            assertThat(Files.size(file)).isLessThan(3 << 19);
        }
    }

    @Test
    void aCommitThatWasCutShortLeavesTheOneBefore() throws IOException {
        Path file = folder.resolve("base.mv");
        String binding;
        try (State state = State.open(folder)) {
            state.bind("a", "b");
            state.commit();
            binding = state.binding();
        }
        long whole = Files.size(file);
        try (State state = State.open(folder)) {
            state.bind("a", "c");
            state.commit();
        }
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.truncate(whole + 100);
        }

        try (State state = State.open(folder)) {
            assertThat(state.binding()).isEqualTo(binding);
            state.bind("a", "d");
            state.commit();
            binding = state.binding();
        }
        try (State state = State.open(folder)) {
            assertThat(state.binding()).isEqualTo(binding);
        }
    }
}
