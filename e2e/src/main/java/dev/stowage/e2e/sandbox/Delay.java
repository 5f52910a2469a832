package dev.stowage.e2e.sandbox;

import dev.stowage.e2e.host.DebianPackages.Need;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Wait;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Delays all that passes between a node and its site, until closed. Not every kernel has netem, so the packets go
 * through a relay in user space: node, bridge, tap, vde_switch, wirefilter, tap, the site's bridge.
 */
public final class Delay implements AutoCloseable {
    public static final List<Need> PACKAGES =
            List.of(new Need("vde-switch", "vde_switch"), new Need("vde-wirefilter", "wirefilter"));

    private final Sandbox sandbox;
    private final Guests guests;
    private final Layout.Node node;
    private final List<Process> relays = new ArrayList<>();

    private Delay(Sandbox sandbox, Layout.Node node) {
        this.sandbox = sandbox;
        this.guests = new Guests(sandbox);
        this.node = node;
    }

    /** A site's location can have one delay at a time. */
    public static Delay of(Sandbox sandbox, Layout.Node node, Duration roundTrip) {
        var delay = new Delay(sandbox, node);
        delay.insert(roundTrip.dividedBy(2));
        return delay;
    }

    private void insert(Duration eachWay) {
        // The short queues of a tap and of a Unix socket would drop a part of each burst.
        router().with("sysctl", "--quiet", "--write", "net.unix.max_dgram_qlen=4096")
                .run();
        ip("""
                tuntap add near mode tap
                tuntap add far mode tap
                link add detour type bridge
                link set detour up
                link set near master detour txqueuelen 8192 up
                link set far master %s txqueuelen 8192 up
                """.formatted(node.site().bridge()));
        Path hub = guests.folder("delay").resolve(node.namespace());
        Folders.delete(hub);
        relay("vde_switch", "--hub", "--tap", "near", "--sock", hub);
        Wait.until("vde_switch", Kubectl.PATIENCE, () -> Files.exists(hub.resolve("ctl")));
        relay("wirefilter", "-v", hub + ":tap://far", "-d", eachWay.toMillis());
        Wait.until(
                "wirefilter (log in " + sandbox.log("delay") + ")",
                Kubectl.PATIENCE,
                () -> router().with("ip", "link", "show", "far").run().contains("LOWER_UP"));
        ip("link set %s master detour\n".formatted(node.namespace()));
    }

    /** Both programs end with their standard input, so they get a pipe that they hold open themselves. */
    private void relay(Object... words) {
        Path pipe = guests.folder("delay").resolve("input");
        if (!Files.exists(pipe)) {
            Command.of("mkfifo", pipe).run();
        }
        relays.add(Guests.start(
                router().with("sh", "-c", "exec \"$@\" <>\"$0\"", pipe).with(words), sandbox.log("delay")));
    }

    @Override
    public void close() {
        relays.forEach(relay -> relay.destroyForcibly().onExit().join());
        ip("""
                link set %s master %s
                link delete detour
                link delete near
                link delete far
                """.formatted(node.namespace(), node.site().bridge()));
    }

    private void ip(String lines) {
        router().with("ip", "-batch", "-").input(lines).run();
    }

    private Command router() {
        return guests.in(sandbox.layout().router(node.site().location()));
    }
}
