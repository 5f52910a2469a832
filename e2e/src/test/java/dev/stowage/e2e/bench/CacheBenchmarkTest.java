package dev.stowage.e2e.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.security.auth.module.UnixSystem;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheBenchmarkTest {
    private static final int BYTES = 2_000_000;

    @Test
    void theLinkCountsLimitsAndDelaysWhatCrossesIt(@TempDir Path folder) {
        assumeTrue(new UnixSystem().getUid() == 0, "Network namespaces need root");
        try (var link = new ShapedLink(folder.resolve("log"))) {
            Process server = link.store()
                    .command("socat", "TCP-LISTEN:9,fork", "SYSTEM:head -c " + BYTES + " /dev/zero")
                    .start(folder.resolve("log"));
            try {
                link.shape(new ShapedLink.Shape(40_000_000, false, Duration.ZERO));
                // A busy machine can only make these longer.
                assertThat(download(link)).isGreaterThan(Duration.ofMillis(350));
                link.shape(new ShapedLink.Shape(1_000_000_000, true, Duration.ofMillis(100)));
                assertThat(download(link)).isGreaterThan(Duration.ofMillis(300));
            } finally {
                server.destroyForcibly();
            }
        }
    }

    private static Duration download(ShapedLink link) {
        ShapedLink.Bytes before = link.bytes();
        long began = System.nanoTime();
        link.site()
                .command("socat", "-u", "TCP:" + ShapedLink.STORE_ADDRESS + ":9,retry=300,interval=0.1", "/dev/null")
                .run();
        Duration took = Duration.ofNanos(System.nanoTime() - began);
        ShapedLink.Bytes moved = link.bytes().since(before);
        assertThat(moved.down()).isBetween((long) BYTES, BYTES * 3L / 2);
        assertThat(moved.up()).isBetween(1L, BYTES / 10L);
        return took;
    }

    @Test
    void filesHaveSixteenSizesFrom8KibTo5Mib() {
        assertThat(IntStream.range(0, 64).map(WanTrial::size).distinct().boxed().toList())
                .hasSize(16)
                .isSorted()
                .startsWith(8 << 10)
                .endsWith(5 << 20);
    }

    @Test
    void aReadOfAnotherFileOrOffsetIsNoticed() {
        MemorySegment tail = StampedFiles.content(7, 16_384).asSlice(8192);
        StampedFiles.check(7, 8192, tail);
        assertThatThrownBy(() -> StampedFiles.check(8, 8192, tail)).hasMessageContaining("wrong bytes");
        assertThatThrownBy(() -> StampedFiles.check(7, 4096, tail)).hasMessageContaining("wrong bytes");
    }
}
