package dev.stowage.localceph;

import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Ceph's own S3 gateway, with a new user. It does not outlive this JVM. */
public final class Gateway implements AutoCloseable {
    /** The Debian package that holds the program. */
    public static final String PACKAGE = "radosgw";

    private static final Duration PATIENCE = Duration.ofMinutes(3);
    /** Each new pool costs a second or more, so all that the gateway stores goes into namespaces of one. */
    public static final String POOL = "gateway";

    private static final List<String> ZONE_POOLS = List.of(
            "domain_root",
            "control_pool",
            "gc_pool",
            "lc_pool",
            "log_pool",
            "intent_log_pool",
            "usage_log_pool",
            "roles_pool",
            "reshard_pool",
            "user_keys_pool",
            "user_email_pool",
            "user_swift_pool",
            "user_uid_pool",
            "otp_pool",
            "notif_pool");

    private final Path dir;
    private final Path configFile;
    private final Host host;
    private final URI endpoint;

    private final String accessKey;
    private final String secretKey;
    private final Process daemon;

    private Gateway(Path dir, Path configFile, Host host, int port) {
        this.dir = Folders.createPrivate(dir.toAbsolutePath());
        this.configFile = configFile.toAbsolutePath();
        this.host = host;
        this.endpoint = URI.create("http://" + host.address() + ":" + port);
        command("ceph").with("osd", "pool", "create", POOL, 4).run();
        // This fails if an earlier gateway made the zone.
        admin().with("zone", "create", "--rgw-zone", "default").attempt();
        admin().with("zone", "set", "--rgw-zone", "default").input(zone()).run();
        String user = admin().with("user", "create", "--uid", UUID.randomUUID(), "--display-name", "Stowage")
                .run();
        accessKey = key(user, "access_key");
        secretKey = key(user, "secret_key");
        daemon = gateway("radosgw")
                .with("-f", "--rgw-frontends", "beast endpoint=" + host.address() + ":" + port)
                .with("--rgw-data", this.dir, "--log-file", log(), "--rgw-thread-pool-size", 16)
                .start(log());
    }

    /** Starts a gateway on a free loopback port. */
    public static Gateway start(Path dir, LocalCeph ceph) {
        return start(dir, ceph.configFile(), Host.loopback("gateway"), LocalCeph.freePort());
    }

    /**
     * Starts a gateway, and returns when it listens.
     *
     * @param configFile a {@code ceph.conf} with which Ceph's tools act as the administrator, on that host
     */
    public static Gateway start(Path dir, Path configFile, Host host, int port) {
        if (Command.find("radosgw").isEmpty()) {
            throw new StepFailedException(
                    "The PATH lacks radosgw. Run `./stowage test`, or `apt-get install " + PACKAGE + "`.");
        }
        var gateway = new Gateway(dir, configFile, host, port);
        try {
            Wait.until("the gateway to listen (log in " + gateway.log() + ")", PATIENCE, gateway::listens);
            return gateway;
        } catch (RuntimeException e) {
            gateway.close();
            throw e;
        }
    }

    /** Buckets are named in the path, and the region is {@code us-east-1}. */
    public URI endpoint() {
        return endpoint;
    }

    public String accessKey() {
        return accessKey;
    }

    public String secretKey() {
        return secretKey;
    }

    /** Kills the gateway. Its pool stays. */
    @Override
    public void close() {
        daemon.destroyForcibly().onExit().join();
    }

    private boolean listens() {
        if (!daemon.isAlive()) {
            throw new StepFailedException("The gateway died:\n" + Command.tail(Folders.read(log())));
        }
        return !Command.of(host.launcher())
                .with("ss", "-Hltn", "src", host.address() + ":" + endpoint.getPort())
                .run()
                .isBlank();
    }

    private static String key(String user, String field) {
        return Pattern.compile("\"" + field + "\": \"(\\w+)\"")
                .matcher(user)
                .results()
                .map(match -> Objects.requireNonNull(match.group(1)))
                .findFirst()
                .orElseThrow(() -> new StepFailedException("radosgw-admin gave its new user no " + field));
    }

    private Path log() {
        return dir.resolve("gateway.log");
    }

    private static String zone() {
        String pools = ZONE_POOLS.stream()
                .map(use -> "\"%s\": \"%s:%s\"".formatted(use, POOL, use))
                .collect(Collectors.joining(", "));
        return """
                {"name": "default", %1$s, "placement_pools": [{"key": "default-placement", "val": {
                  "index_pool": "%2$s:index", "data_extra_pool": "%2$s:extra",
                  "storage_classes": {"STANDARD": {"data_pool": "%2$s"}}}}]}
                """.formatted(pools, POOL);
    }

    private Command admin() {
        return gateway("radosgw-admin");
    }

    private Command gateway(String program) {
        Command command = command(program);
        for (String root : List.of("realm", "zone", "zonegroup", "region", "period")) {
            command.with("--rgw-" + root + "-root-pool", POOL + ":root");
        }
        return command.with("--rgw-num-control-oids", 1, "--rgw-gc-max-objs", 1, "--rgw-lc-max-objs", 1)
                .with("--rgw-data-log-num-shards", 1, "--rgw-override-bucket-index-max-shards", 1);
    }

    private Command command(String program) {
        return Command.of(host.launcher())
                .with(program, "--conf", configFile, "--name", "client.admin")
                .in(dir)
                .timeout(PATIENCE);
    }
}
