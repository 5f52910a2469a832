package dev.stowage.e2e.sandbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Gateway;
import dev.stowage.localceph.Host;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;

/** A bucket of Ceph's own gateway, which runs beside a sandbox's monitor, where pods reach it. Objects are text. */
public final class SandboxBucket implements AutoCloseable {
    private static final int PORT = 7480;

    private final String name = "bucket-" + UUID.randomUUID();
    private final Sandbox sandbox;
    private final Path dir;
    private final List<String> launcher;
    private final Gateway gateway;

    public SandboxBucket(Sandbox sandbox) {
        this.sandbox = sandbox;
        var folder = new Folder(sandbox.dir());
        dir = folder.state(name);
        launcher = List.of("nsenter", "--net=" + sandbox.networkNamespace(Layout.CONTROL_NAMESPACE));
        gateway = Gateway.start(
                dir, folder.state("ceph.conf"), new Host("gateway", Layout.CONTROL_ADDRESS, launcher), PORT);
        try {
            request("PUT", "", "");
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    public String name() {
        return name;
    }

    public Gateway gateway() {
        return gateway;
    }

    /** A key must need no escapes in a URL. */
    public void put(String key, String content) {
        request("PUT", key, content);
    }

    public String get(String key) {
        return request("GET", key, "");
    }

    public void delete(String key) {
        request("DELETE", key, "");
    }

    private String request(String method, String key, String content) {
        Command curl = Command.of(launcher)
                .with("curl", "--silent", "--show-error", "--fail-with-body", "--noproxy", "*", "--config", "-")
                .with("--request", method, "--aws-sigv4", "aws:amz:us-east-1:s3")
                .with("--header", "x-amz-content-sha256: " + sha256(content))
                .with(gateway.endpoint() + "/" + name + "/" + key);
        if (method.equals("PUT")) {
            curl.with("--header", "Content-Type: text/plain")
                    .with("--data-binary", "@" + Folders.write(dir.resolve("body"), content));
        }
        return curl.input("user = \"%s:%s\"\n".formatted(gateway.accessKey(), gateway.secretKey()))
                .run();
    }

    public static String sha256(String content) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(content.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every Java runtime has SHA-256", e);
        }
    }

    /** Removes the gateway's pool too. */
    @Override
    public void close() {
        gateway.close();
        sandbox.ceph("osd", "pool", "rm", Gateway.POOL, Gateway.POOL, "--yes-i-really-really-mean-it")
                .run();
    }
}
