package dev.stowage.cache;

import static dev.stowage.cache.TestPage.STORE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class PeerTlsTest extends TestSite {
    private final List<TestPage> pages = TestPage.many(12, PAGE);

    @ParameterizedTest
    @ValueSource(strings = {"no TLS", "no certificate yet", "another authority", "expired", "another key"})
    void aNodeThatCannotProveItselfGetsNothingAndBothStillRead(String fault) throws IOException {
        PeerCertificates expired = PeerCertificates.issue(Instant.now().minus(Duration.ofDays(30)), PERIOD);
        TieredCache a = start("a", 100, PeerTransport.secure(tls(fault.equals("expired") ? expired : certificates)));
        TieredCache b = start(
                "b",
                100,
                switch (fault) {
                    case "no TLS" -> PeerTransport.plain();
                    case "no certificate yet" -> PeerTransport.secure(new PeerTls());
                    case "another authority" ->
                        PeerTransport.secure(tls(PeerCertificates.issue(Instant.now(), PERIOD)));
                    case "expired" -> PeerTransport.secure(tls(expired));
                    default -> PeerTransport.secure(tls(certificates));
                });
        a.join(STORE, KEY, List.of(b.self()));
        b.join(STORE, fault.equals("another key") ? "another".getBytes(UTF_8) : KEY, List.of(a.self()));
        assertThat(read(a, pages)).isEqualTo(pages.size());
        assertThat(read(b, pages)).isEqualTo(pages.size());
        await(() -> a.peersUp(STORE) == 0 && b.peersUp(STORE) == 0);
    }

    private static PeerTransport transport(TlsLibrary library, PeerCertificates certificates) {
        PeerTls tls = new PeerTls(() -> library);
        tls.install(certificates);
        return PeerTransport.secure(tls);
    }

    @Test
    void theNativeLibraryLoads() {
        assertThat(TlsLibrary.fastest()).isEqualTo(TlsLibrary.BORING_SSL);
    }

    /** The caller trusts the node and holds the store's key, so only the node's own check can refuse it. */
    @ParameterizedTest
    @EnumSource
    void aCallerNeedsATrustedCertificateOfItsOwn(TlsLibrary library) throws Exception {
        TieredCache a = start("a", 1, transport(library, certificates));
        a.join(STORE, KEY, List.of());
        Map<String, String> files =
                new HashMap<>(PeerCertificates.issue(Instant.now(), PERIOD).files());
        files.merge("ca.crt", certificates.files().get("ca.crt"), String::concat);

        greet(a, transport(library, certificates));
        assertThatThrownBy(() -> greet(a, transport(library, PeerCertificates.of(files))))
                .isInstanceOf(IOException.class);
    }

    private static void greet(TieredCache node, PeerTransport transport) throws IOException {
        Socket socket = transport.unconnected();
        socket.connect(node.self().address());
        try (Wire wire = transport.over(socket, true)) {
            Handshake.call(wire, STORE, KEY, "caller", node.self().name());
        }
    }

    /** Agents of release 0.2 use the JDK's library. */
    @ParameterizedTest
    @EnumSource
    void pagesOfAnyLengthCrossInBothDirections(TlsLibrary library) throws IOException {
        TieredCache a = start("a", 2000, transport(library, certificates));
        TieredCache b = start("b", 2000);
        // Around whole records of TLS, which hold 16,367 or 16,384 bytes, and whole batches of them.
        List<TestPage> sized = IntStream.of(
                        1, 16_366, 16_367, 16_384, 7 * 16_367, 8 * 16_384, 17 * 16_384, (1 << 20) + 256)
                .mapToObj(length -> new TestPage(length, length))
                .toList();
        read(a, sized);
        formSite();
        a.handOver();
        assertThat(read(b, sized)).isZero();
        assertThat(b.bytesRead(STORE, Tier.PEER)).isZero();

        TieredCache c = start("c", 2000);
        formSite();
        assertThat(read(c, sized)).isZero();
    }

    @Test
    void manyLargePagesCrossAtOnceUnmixed() throws IOException {
        List<TestPage> large = TestPage.many(40, 300_000);
        read(start("a", 4000), large);
        TieredCache b = start("b", 0);
        formSite();

        for (int pass = 0; pass < 2; pass++) {
            large.stream().map(page -> b.get(page.key, page)).toList().forEach(CompletableFuture::join);
        }
        assertThat(fetches(large)).isEqualTo(large.size());
    }

    @Test
    void nodesOneRotationApartAcceptEachOtherAndTwoApartDoNot() throws IOException {
        PeerTls rotating = tls(certificates);
        TieredCache a = start("a", 100, PeerTransport.secure(rotating));
        TieredCache b = start("b", 100);
        read(a, pages.subList(0, 6));
        read(b, pages.subList(6, 12));
        formSite();

        PeerCertificates second =
                PeerCertificates.of(certificates.rotated(Instant.now(), PERIOD).files());
        assertThat(second.certificate()).isNotEqualTo(certificates.certificate());
        rotating.install(second);
        assertThat(read(a, pages) + read(b, pages)).isZero();

        rotating.install(second.rotated(Instant.now(), PERIOD));
        await(() -> a.peersUp(STORE) == 0 && b.peersUp(STORE) == 0);
    }

    /** A busy machine can only make this slower, so it bounds the time from below alone. */
    @Test
    void aNodeLeavesTheirShareOfTheRateToPeersThatItCannotTalkTo() throws IOException {
        TieredCache a = start("a", 1);
        for (String name : List.of("b", "c", "d")) {
            start(name, 1, PeerTransport.plain());
        }
        join();
        await(() -> a.peersUp(STORE) == 0);
        long start = System.nanoTime();
        for (int i = 0; i < 30; i++) {
            a.pacer().acquire(STORE, Pacer.Traffic.DOWNLOAD, 8_000_000, 10_000).join();
        }
        // 0.3 s at the whole rate, and 1.2 s at a quarter.
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(800));
    }

    @Test
    void rotationIsDueAfterAPeriodAndStartsAfreshAfterALongPause() {
        Instant start = Instant.parse("2030-01-01T00:00:00Z");
        PeerCertificates first = PeerCertificates.issue(start, PERIOD);
        assertThat(first.isDue(start.plus(PERIOD).minusSeconds(1), PERIOD)).isFalse();
        assertThat(first.isDue(start.plus(PERIOD), PERIOD)).isTrue();
        assertThat(first.rotated(start.plus(PERIOD), PERIOD).isDue(start.plus(PERIOD), PERIOD))
                .isFalse();
        assertThat(first.isDue(start, PERIOD.multipliedBy(30)))
                .as("a period longer than its life")
                .isTrue();

        Instant late = start.plus(PERIOD.multipliedBy(10));
        assertThat(first.rotated(late, PERIOD).isDue(late, PERIOD)).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"tls.crt", "tls.key", "next.crt", "next.key", "ca.crt"})
    void aDamagedFileIsNamed(String name) {
        Map<String, String> files = new HashMap<>(certificates.files());
        files.computeIfPresent(name, (_, text) -> text.substring(0, 60));
        assertThatThrownBy(() -> PeerCertificates.of(files))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(name);
    }
}
