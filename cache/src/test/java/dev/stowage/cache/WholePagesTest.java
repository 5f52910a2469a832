package dev.stowage.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WholePagesTest {
    /** Around the least that goes past the kernel's cache, whole blocks, and whole buffers. */
    @ParameterizedTest
    @ValueSource(ints = {0, 1, (256 << 10) - 1, 256 << 10, 272 << 10, (272 << 10) + 1, (1 << 20) + 256})
    void aFileHoldsJustItsPageHoweverItIsWrittenAndRead(int length, @TempDir Path folder) throws IOException {
        byte[] page = new TestPage(length, length).bytes;
        for (boolean behind : new boolean[] {false, true}) {
            WholePages pages = new WholePages();
            Path file = Files.write(folder.resolve("page"), new byte[2 << 20]);
            pages.write(file, page, behind);

            assertThat(pages.read(file, byte[]::new)).isEqualTo(page);
            assertThat(pages.read(file, byte[]::new)).as("again").isEqualTo(page);
            assertThat(Files.readAllBytes(file)).isEqualTo(page);
        }
    }
}
