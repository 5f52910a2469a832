package dev.stowage.volume.block;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.cache.PageCache;
import dev.stowage.cache.PageKey;
import dev.stowage.cache.PageOrigin;
import dev.stowage.volume.platform.Platform;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PageWindowTest {
    private static final int PAGE = 1000;

    private final PageWindow window = new PageWindow(Platform.system(), 8 * PAGE);

    private record Origin(CompletableFuture<byte[]> fetch) implements PageOrigin {
        @Override
        public int length() {
            return PAGE;
        }

        @Override
        public boolean verify(byte[] page) {
            return true;
        }
    }

    @Test
    void aPageThatWaitedBehindManyOthersIsThereWhenItArrives() {
        List<CompletableFuture<byte[]>> fetches =
                IntStream.range(0, 64).mapToObj(page -> ask("flood", page)).toList();
        for (int page = 0; page < fetches.size(); page++) {
            assertThat(window.find(key("flood", page))).isNotDone();
            fetches.get(page).complete(new byte[PAGE]);
            assertThat(window.find(key("flood", page))).isCompleted();
        }
        assertThat(held("flood")).containsExactly(56, 57, 58, 59, 60, 61, 62, 63);
    }

    @Test
    void aFloodTakesNeitherThePagesNorTheReadAheadOfAnotherStore() {
        window.countStreams("quiet", 1);
        IntStream.range(0, 3).forEach(page -> ask("quiet", page).complete(new byte[PAGE]));
        window.countStreams("flood", 64);
        IntStream.range(0, 64).forEach(page -> ask("flood", page).complete(new byte[PAGE]));

        assertThat(held("quiet")).hasSize(3);
        assertThat(held("flood")).hasSize(5);
        assertThat(window.shareBytes("quiet", Long.MAX_VALUE, 0)).isEqualTo(2 * PAGE);
        assertThat(window.shareBytes("flood", Long.MAX_VALUE, PAGE)).isEqualTo(2 * PAGE / 64);

        window.countStreams("flood", -64);
        assertThat(window.shareBytes("quiet", Long.MAX_VALUE, 0)).isEqualTo(4 * PAGE);
        assertThat(window.shareBytes("quiet", 3 * PAGE, PAGE)).isEqualTo(3 * PAGE);
        assertThat(window.shareBytes("quiet", 1, PAGE)).isEqualTo(PAGE);
    }

    @Test
    void aPageThatFailedIsFetchedAgain() {
        ask("store", 0).completeExceptionally(new IllegalStateException());
        assertThat(held("store")).isEmpty();
        ask("store", 0).complete(new byte[PAGE]);
        assertThat(window.find(key("store", 0))).isCompleted();
    }

    private CompletableFuture<byte[]> ask(String store, int page) {
        Origin origin = new Origin(new CompletableFuture<>());
        var _ = window.load(key(store, page), origin, PageCache.none());
        return origin.fetch();
    }

    private List<Integer> held(String store) {
        return IntStream.range(0, 64)
                .filter(page -> window.find(key(store, page)) != null)
                .boxed()
                .toList();
    }

    private static PageKey key(String store, int page) {
        return new PageKey(store, "family", 1, page);
    }
}
