package dev.stowage.node.agent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.CacheSettings;
import dev.stowage.cache.Peer;
import dev.stowage.cache.PeerTransport;
import dev.stowage.cache.TieredCache;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MetricsTest {
    @Test
    void exportsWhatTheDocsName(@TempDir Path folder) throws IOException {
        List<String> documented = Pattern.compile("stowage_(cache|pacer)_\\w+")
                .matcher(Files.readString(Path.of("../docs/cache.md")))
                .results()
                .map(MatchResult::group)
                .toList();
        try (TieredCache cache = TieredCache.start(
                new CacheSettings(folder, 1 << 20, 0, 0, Duration.ofMinutes(1)),
                new Peer("a", new InetSocketAddress(InetAddress.getLoopbackAddress(), 0)),
                PeerTransport.plain())) {
            Metrics metrics = new Metrics(cache);
            metrics.track("00000000000000aa");

            String scraped = metrics.scrape();
            assertThat(documented).hasSizeGreaterThan(8);
            assertThat(scraped.lines().map(line -> line.split("[{ ]", 2)[0])).containsAll(documented);
            assertThat(scraped)
                    .contains("stowage_cache_disk_state{state=\"off\",} 1.0", "operation=\"read\",le=\"+Inf\"")
                    .doesNotContain("NaN");
        }
    }
}
