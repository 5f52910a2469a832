package dev.stowage.node.linux;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class AnonymousMemoryTest {
    private static final long BYTES = 256 << 20;

    @Test
    void takesMemoryOnlyWhileItIsUsed() throws IOException {
        long before = residentBytes();
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment buffer = AnonymousMemory.allocate(arena, BYTES);
            assertThat(buffer.get(JAVA_BYTE, BYTES - 1)).isZero();
            assertThat(residentBytes() - before).isLessThan(BYTES / 2);

            buffer.fill((byte) 1);
            assertThat(residentBytes() - before).isGreaterThan(BYTES / 2);
        }
        assertThat(residentBytes() - before).isLessThan(BYTES / 2);
    }

    private static long residentBytes() throws IOException {
        return Files.readAllLines(Path.of("/proc/self/status")).stream()
                .filter(line -> line.startsWith("RssAnon:"))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) << 10)
                .sum();
    }
}
