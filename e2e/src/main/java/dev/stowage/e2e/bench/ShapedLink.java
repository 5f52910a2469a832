package dev.stowage.e2e.bench;

import dev.stowage.localceph.Wait;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A store and a site, each in a namespace, with a router between them that limits the rate and adds delay. A site's
 * processes reach each other on its loopback interface, which is not shaped.
 *
 * <p>Not every kernel has netem, so to be delayed a packet takes a detour through a tun device, out to a {@link
 * DelayRelay} and back. Both directions take the same detour, so a limit on that device is one that they share.
 */
final class ShapedLink implements AutoCloseable {
    static final String STORE_ADDRESS = "10.210.1.2";

    private static final String DETOUR = "detour";
    private static final List<String> PORTS = List.of("store", "site");

    /** What the site has received and sent. */
    record Bytes(long down, long up) {
        Bytes since(Bytes earlier) {
            return new Bytes(down - earlier.down, up - earlier.up);
        }

        long total() {
            return down + up;
        }
    }

    /**
     * How the link behaves.
     *
     * @param bitsPerSecond 0 for no limit
     * @param shared whether the rate is for both directions together, and not for each
     */
    record Shape(long bitsPerSecond, boolean shared, Duration roundTrip) {
        static final Shape NONE = new Shape(0, false, Duration.ZERO);
    }

    private final Path log;
    private final Namespace store;
    private final Namespace router;
    private final Namespace site;
    private @Nullable Process relay;

    /** Starts with no limit and no delay. */
    ShapedLink(Path log) {
        this.log = log;
        store = new Namespace(log);
        router = new Namespace(log);
        site = new Namespace(log);
        router.command("sysctl", "--quiet", "--write", "net.ipv4.ip_forward=1")
                .with("net.ipv4.conf.all.rp_filter=0", "net.ipv4.conf.default.rp_filter=0")
                .run();
        connect(store, "store", "10.210.1");
        connect(site, "site", "10.210.2");
        router.ip("tuntap add %1$s mode tun\nlink set %1$s mtu 9000 txqueuelen 16384 up".formatted(DETOUR));
    }

    private void connect(Namespace end, String port, String network) {
        router.ip("""
                link add name %1$s mtu 9000 type veth peer name wan mtu 9000 netns %3$d
                address add %2$s.1/24 dev %1$s
                link set %1$s up
                rule add iif %1$s table 100""".formatted(port, network, end.pid()));
        end.ip("""
                address add %1$s.2/24 dev wan
                link set wan up
                route add default via %1$s.1""".formatted(network));
    }

    Namespace store() {
        return store;
    }

    Namespace site() {
        return site;
    }

    Bytes bytes() {
        return site.bytes("wan");
    }

    /** Connections last through a change. */
    void shape(Shape shape) {
        stopRelay();
        PORTS.forEach(port -> limit(port, shape.shared ? 0 : shape.bitsPerSecond));
        limit(DETOUR, shape.shared ? shape.bitsPerSecond : 0);
        if (shape.shared || shape.roundTrip.isPositive()) {
            relay = Jvm.running(DelayRelay.class, router.enter(), "-Xmx256m", "-XX:+UseSerialGC")
                    .with(DETOUR, shape.roundTrip.dividedBy(2))
                    .start(log);
            Wait.until(
                    "the link's relay (log in " + log + ")",
                    Duration.ofMinutes(1),
                    () -> router.command("ip", "link", "show", DETOUR).run().contains("LOWER_UP"));
            router.ip("route add default dev " + DETOUR + " table 100");
        }
    }

    private void limit(String device, long bitsPerSecond) {
        List<Object> discipline = bitsPerSecond == 0
                ? List.of("pfifo", "limit", 16_384)
                : List.of("tbf", "rate", bitsPerSecond + "bit", "latency", "100ms", "burst", 140_000);
        router.command("tc", "qdisc", "replace", "dev", device, "root")
                .with(discipline)
                .run();
    }

    private void stopRelay() {
        if (relay != null) {
            router.ip("route flush table 100");
            relay.destroyForcibly().onExit().join();
            relay = null;
        }
    }

    @Override
    public void close() {
        if (relay != null) {
            relay.destroyForcibly().onExit().join();
        }
        List.of(site, router, store).forEach(Namespace::close);
    }
}
