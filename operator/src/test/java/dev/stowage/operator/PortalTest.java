package dev.stowage.operator;

import static dev.stowage.operator.Cluster.KUBE;
import static dev.stowage.operator.Cluster.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.stowage.admission.portal.CertificateProof;
import dev.stowage.cache.PageCache;
import dev.stowage.localceph.Command;
import dev.stowage.localceph.Folders;
import dev.stowage.volume.Host;
import dev.stowage.volume.Inspection;
import dev.stowage.volume.Mount;
import dev.stowage.volume.fs.Caller;
import dev.stowage.volume.meta.Tree;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The portal's routes, and whom the real API server lets use them. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PortalTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final String NETWORK =
            "{apiGroups: [stowage.dev], resources: [storagenetworks], resourceNames: [backbone], verbs: [get]}";
    private static final String READS = """
            {apiGroups: [stowage.dev], resources: [storageslas], verbs: [get, list]},
            {apiGroups: [""], resources: [persistentvolumeclaims], verbs: [get, list]}""";
    private static final String OWNS = READS + """
            , {apiGroups: [stowage.dev], resources: [storageslas], verbs: [create, patch]},
            {apiGroups: [""], resources: [pods, events], verbs: [create, list]}""";
    private static final String FOOTAGE = "/api/claims/studio/footage/";

    private record Answer(int status, String headers, String body) {
        JsonNode json() throws IOException {
            assertThat(status).as(body).isEqualTo(200);
            return JSON.readTree(body);
        }

        void isRefused(int expected, String words) {
            assertThat(status + " " + body).startsWith(expected + " ").contains(words);
        }
    }

    private Path scratch;
    private PortalFixture cluster;
    private String owner;
    private String viewer;
    private String neighbour;

    @BeforeAll
    void start(@TempDir Path folder) throws IOException {
        scratch = folder;
        cluster = new PortalFixture(folder);
        owner = "Bearer " + cluster.user("owner", "studio", OWNS, NETWORK);
        viewer = "Bearer " + cluster.user("viewer", "studio", READS, "");
        neighbour = "Bearer " + cluster.user("neighbour", "lab", OWNS, NETWORK);
        cluster.bind("shop", "guests-own", "0000000000000001-0000000000000002");
    }

    @AfterAll
    void stop() {
        cluster.close();
    }

    @Test
    void onlyThePagesOwnFilesNeedNoCredentials() throws IOException {
        Answer page = get("", "/");
        assertThat(page.body()).contains("<title>Stowage");
        assertThat(page.headers())
                .contains("default-src 'none'", "frame-ancestors 'none'", "nosniff")
                .doesNotContainIgnoringCase("cookie");
        for (String path : List.of("/../Portal.class", "/%2e%2e/app.js", "/application.properties", "/missing.js")) {
            get("", path).isRefused(404, "no such address");
        }
        for (String path :
                List.of("/api/overview", "/api/networks/backbone", "/api/slas/studio/media", FOOTAGE + "folder")) {
            get("", path).isRefused(401, "Sign in");
            get("Bearer wrong", path).isRefused(401, "does not accept");
        }
        post("Bearer wrong", "apply", sla("studio", "sneaked", "1Mbps")).isRefused(401, "does not accept");
    }

    @Test
    void otherSitesCannotUseItThroughABrowser() throws IOException {
        String credentials = "\r\nAuthorization: " + owner;
        send("GET /api/overview", "Host: rebound.example" + credentials, "").isRefused(403, "host name");
        send("GET /api/overview", "Host: localhost.example" + credentials, "").isRefused(403, "host name");
        send(
                        "POST /api/apply",
                        "Host: localhost:1\r\nOrigin: http://localhost:2" + credentials,
                        sla("studio", "forged", "1Mbps").toString())
                .isRefused(403, "own page");
        send("OPTIONS /api/apply", "Host: localhost", "").isRefused(405, "GET and POST");
        assertThat(send(
                                "GET /api/overview",
                                "Host: portal.example.com\r\nOrigin: https://portal.example.com" + credentials,
                                "")
                        .status())
                .isEqualTo(200);
    }

    @Test
    void aTenantSeesItsOwnAndLearnsNoOthersName() throws IOException {
        JsonNode overview = get(owner, "/api/overview").json();
        JsonNode network = get(owner, "/api/networks/backbone").json();
        JsonNode tenant = get(owner, "/api/slas/studio/media").json();
        JsonNode plan = post(owner, "plan", sla("studio", "greedy", "5Gbps")).json();

        assertThat(overview.path("slas").findValuesAsText("name")).contains("media");
        assertThat(tenant.path("volumes").findValuesAsText("name")).contains("footage");
        assertThat(tenant.path("events").findValuesAsText("reason")).contains("Admitted");
        assertThat(plan.path("decision").asText()).isEqualTo("Rejected");
        assertThat(List.of(overview, network, tenant, plan).toString())
                .doesNotContain("genomes", "archive", "catalog", "guests-own", "\"lab\"");
        assertThat(network.path("liveOfAll").asBoolean()).isFalse();
        assertThat(into("new-york", network.path("lanes"), "live")).isBetween(251_999_990L, 252_000_010L);
        assertThat(into("new-york", network.path("lanes"), "reserved")).isGreaterThanOrEqualTo(399_999_990L);

        get(owner, "/api/slas/lab/genomes").isRefused(403, "may not get storageslas/genomes in the namespace lab");
        get(owner, "/api/slas/lab/missing").isRefused(403, "may not get");
        get(owner, "/api/networks/other").isRefused(403, "may not get storagenetworks/other");
        post(owner, "plan", sla("lab", "genomes", "1Mbps")).isRefused(403, "may not create");
        post(owner, "plan", change(PortalFixture.sla("lab", "genomes"), "1Mbps"))
                .isRefused(403, "may not get");
    }

    @Test
    void eachPartNeedsItsOwnRight() throws IOException {
        JsonNode tenant = get(viewer, "/api/slas/studio/media").json();
        assertThat(tenant.path("events")).isEmpty();
        assertThat(tenant.at("/withheld/events").asText()).contains("may not list events");
        assertThat(tenant.at("/placement/paths").findValues("hops"))
                .isNotEmpty()
                .allMatch(JsonNode::isNull);
        assertThat(get(viewer, "/api/overview").json().path("networks")).isEmpty();
        get(viewer, "/api/networks/backbone").isRefused(403, "may not get");
        get(viewer, FOOTAGE + "folder").isRefused(403, "may not create pods");
        get(viewer, FOOTAGE + "file?path=x").isRefused(403, "may not create pods");
        post(viewer, "apply", sla("studio", "unasked", "1Mbps")).isRefused(403, "studio:viewer");
        // The operator's own account may patch it.
        post(viewer, "apply", change(PortalFixture.sla("studio", "media"), "1Mbps"))
                .isRefused(403, "studio:viewer");
    }

    @Test
    void aWithdrawnRightIsGone() throws IOException {
        String leaver = "Bearer " + cluster.user("leaver", "studio", READS, "");
        assertThat(get(leaver, "/api/overview").json().path("slas")).isNotEmpty();
        KUBE.rbac()
                .roleBindings()
                .inNamespace("studio")
                .withName("portal-test-leaver")
                .delete();
        eventually(() -> get(leaver, "/api/slas/studio/media").isRefused(403, "may not get"));
        assertThat(get(leaver, "/api/overview").json().path("slas")).isEmpty();
    }

    @Test
    void aPlanCountsTheOthersAndReplacesTheSlasOwnReservation() throws IOException {
        JsonNode added = post(owner, "plan", sla("studio", "more", "50Mbps")).json();
        assertThat(into("new-york", added.path("effects"), "after") - into("new-york", added.path("effects"), "before"))
                .isBetween(49_999_990L, 50_000_010L);
        assertThat(post(owner, "plan", sla("studio", "more", "300Mbps"))
                        .json()
                        .path("decision")
                        .asText())
                .isEqualTo("Rejected");
        assertThat(post(owner, "plan", change(PortalFixture.sla("studio", "media"), "300Mbps"))
                        .json()
                        .path("decision")
                        .asText())
                .isEqualTo("Admitted");
        assertThat(PortalFixture.sla("studio", "more")).isNull();
    }

    @Test
    void applyingNeverReplacesWhatTheCallerHasNotSeen() throws IOException {
        assertThat(post(owner, "apply", sla("studio", "fresh", "1Mbps")).status())
                .isEqualTo(200);
        HasMetadata first = PortalFixture.sla("studio", "fresh");
        post(owner, "plan", sla("studio", "fresh", "2Mbps")).isRefused(409, "exists");
        post(owner, "apply", sla("studio", "fresh", "2Mbps")).isRefused(409, "exists");
        post(owner, "apply", change(first, "fast")).isRefused(422, "downloadRate");

        assertThat(post(owner, "apply", change(first, "3Mbps")).status()).isEqualTo(200);
        post(owner, "plan", change(first, "4Mbps")).isRefused(409, "meanwhile");
        post(owner, "apply", change(first, "4Mbps")).isRefused(409, "meanwhile");
        assertThat(PortalFixture.sla("studio", "fresh")
                        .getSpec()
                        .sites()
                        .getFirst()
                        .downloadRate())
                .isEqualTo("3Mbps");
    }

    @Test
    void badInputIsRefusedWithItsCause() throws IOException {
        String headers = "Host: localhost\r\nAuthorization: " + owner;
        for (String body : List.of("", "{", "[]", "null", "{\"kind\": \"Pod\"}", "[".repeat(50_000))) {
            send("POST /api/plan", headers, body).isRefused(400, "error");
        }
        send("POST /api/plan", headers, " ".repeat(262_145)).isRefused(413, "256 KiB");
        post(owner, "apply", sla("studio", "../../secrets", "1Mbps")).isRefused(400, "metadata.name");
        post(owner, "apply", sla("studio/pods", "x", "1Mbps")).isRefused(400, "metadata.namespace");
        ObjectNode bare = sla("studio", "bare", "1Mbps");
        bare.putObject("spec").put("network", "backbone");
        post(owner, "plan", bare).isRefused(400, "capacity");
        get(owner, FOOTAGE + "folder?after=-1").isRefused(400, "after");
    }

    @Test
    void filesAreListedInPagesAndReadWithoutASession() throws IOException {
        long many = cluster.folder("many");
        IntStream.range(0, 250).forEach(i -> cluster.write(many, ("f" + i).getBytes(UTF_8), new byte[0]));
        byte[] data = new byte[100_000];
        new Random(1).nextBytes(data);
        cluster.write(Tree.ROOT, new byte[] {'a', ' ', '+', (byte) 0xFF}, data);
        cluster.mount
                .fileSystem()
                .names()
                .symlink(Caller.ROOT, Tree.ROOT, "link".getBytes(UTF_8), "many".getBytes(UTF_8));
        cluster.mount.sync();

        JsonNode first = get(owner, FOOTAGE + "folder?path=many").json();
        JsonNode second = get(
                        owner,
                        FOOTAGE + "folder?path=many&after=" + first.path("next").asText())
                .json();
        assertThat(first.path("entries")).hasSize(200);
        assertThat(second.path("next").isNull()).isTrue();
        assertThat(Stream.of(first, second).flatMap(page -> page.findValuesAsText("name").stream()))
                .containsExactlyElementsOf(
                        IntStream.range(0, 250).mapToObj(i -> "f" + i).toList());

        String key = get(owner, FOOTAGE + "folder").json().findValuesAsText("key").stream()
                .filter(each -> each.startsWith("a"))
                .findFirst()
                .orElseThrow();
        JsonNode head = get(owner, FOOTAGE + "file?path=" + key).json();
        assertThat(head.path("sizeBytes").asLong()).isEqualTo(data.length);
        assertThat(Base64.getDecoder().decode(head.path("bytes").asText())).isEqualTo(Arrays.copyOf(data, 65_536));
        get(owner, FOOTAGE + "folder?path=link").isRefused(404, "no such folder");
        get(owner, FOOTAGE + "folder?path=many/..").isRefused(404, "no such folder");
        get(owner, FOOTAGE + "file?path=many").isRefused(404, "no such file");

        cluster.write(many, "late".getBytes(UTF_8), "text".getBytes(UTF_8));
        cluster.mount.sync();
        assertThat(Base64.getDecoder()
                        .decode(get(owner, FOOTAGE + "file?path=many/late")
                                .json()
                                .path("bytes")
                                .asText()))
                .asString(UTF_8)
                .isEqualTo("text");
        try (Inspection volume = cluster.volumes.inspect(
                cluster.handle.volume(), Host.of("test", scratch.resolve("test"), PageCache.none()))) {
            assertThat(volume.nodes()).containsExactly("node");
        }
    }

    @Test
    void aFileThatLiesInASourceIsNotFetchedAndNotShownAsZeros() throws IOException {
        String manifest = String.join("\0", "outside", "lazy", "-", "5000", "0", "644", "bucket", "key", "");
        cluster.mount
                .fileSystem()
                .controls()
                .set(
                        Caller.ROOT,
                        cluster.folder("bucket"),
                        "user.stowage.fs.publish.1".getBytes(UTF_8),
                        manifest.getBytes(UTF_8));
        cluster.mount.sync();
        assertThat(get(owner, FOOTAGE + "file?path=bucket/lazy").body())
                .isEqualTo("{\"sizeBytes\":5000,\"bytes\":\"\",\"fetched\":false}");
    }

    @Test
    void aVolumeWithTooMuchMetadataIsRefusedAndLeavesNothingOnTheDisk() throws IOException {
        String id = cluster.volumes.create("huge", "studio", 1L << 30).id();
        Mount mount =
                cluster.volumes.mount(id, Host.of("node", scratch.resolve("huge"), PageCache.none()), "", _ -> {});
        IntStream.range(0, 300)
                .forEach(i -> mount.fileSystem()
                        .names()
                        .symlink(
                                Caller.ROOT,
                                Tree.ROOT,
                                ("link" + i).getBytes(UTF_8),
                                "x".repeat(4000).getBytes(UTF_8)));
        mount.close();
        cluster.bind("studio", "huge", mount.handle().toString());

        get(owner, "/api/claims/studio/huge/folder").isRefused(507, "too much to browse");
        assertThat(Folders.filesBelow(scratch.resolve("portal")))
                .noneMatch(file -> file.toString().contains(id));
        assertThat(get(owner, FOOTAGE + "folder").status()).isEqualTo(200);
    }

    @Test
    void aHandWrittenHandleOpensNoOtherNamespacesVolume() throws IOException {
        cluster.bind("lab", "stolen", cluster.handle.toString());
        assertThat(get(owner, FOOTAGE + "folder").status()).isEqualTo(200);
        get(neighbour, FOOTAGE + "folder").isRefused(403, "may not get persistentvolumeclaims");
        get(neighbour, "/api/claims/lab/stolen/folder").isRefused(403, "does not belong to the namespace lab");
        get(neighbour, "/api/claims/lab/missing/folder").isRefused(404, "no claim");
    }

    @Test
    void aClientCertificateCountsOnlyIfTheClusterSignedItAndItsKeyJustDid() throws Exception {
        certificate("ca", "/CN=cluster", "basicConstraints=critical,CA:TRUE", false);
        certificate("admin", "/O=team+O=system:masters/CN=grace", "extendedKeyUsage=clientAuth", true);
        certificate("nobody", "/CN=nobody", "extendedKeyUsage=clientAuth", true);
        certificate("server", "/O=system:masters/CN=grace", "extendedKeyUsage=serverAuth", true);
        certificate("forged", "/O=system:masters/CN=grace", "extendedKeyUsage=clientAuth", false);
        KUBE.resource(new ConfigMapBuilder()
                        .withNewMetadata()
                        .withNamespace("kube-system")
                        .withName("extension-apiserver-authentication")
                        .endMetadata()
                        .addToData("client-ca-file", Folders.read(scratch.resolve("ca.crt")))
                        .build())
                .forceConflicts()
                .serverSideApply();
        Instant now = Instant.now();

        JsonNode overview = get(proof("admin", "admin", now), "/api/overview").json();
        assertThat(overview.path("user").asText()).isEqualTo("grace");
        assertThat(overview.path("slas").findValuesAsText("name")).contains("media", "genomes");
        assertThat(into(
                        "new-york",
                        get(proof("admin", "admin", now), "/api/networks/backbone")
                                .json()
                                .path("lanes"),
                        "live"))
                .isBetween(311_999_990L, 312_000_010L);
        get(proof("nobody", "nobody", now), "/api/slas/studio/media").isRefused(403, "nobody may not");
        get(proof("admin", "nobody", now), "/api/overview").isRefused(401, "not signed");
        get(proof("admin", "admin", now.minusSeconds(400)), "/api/overview").isRefused(401, "five minutes");
        get(proof("server", "server", now), "/api/overview").isRefused(401, "API server itself");
        get(proof("forged", "forged", now), "/api/overview").isRefused(401, "API server itself");
        get("Certificate AAAA.1.AAAA", "/api/overview").isRefused(401, "not signed");
        post(proof("admin", "admin", now), "apply", sla("studio", "by-proof", "1Mbps"))
                .isRefused(403, "stowage portal");
    }

    private void certificate(String name, String subject, String extension, boolean signed) {
        Command.of(
                        "openssl",
                        "req",
                        "-config",
                        "/dev/null",
                        "-x509",
                        "-noenc",
                        "-newkey",
                        "ec",
                        "-pkeyopt",
                        "ec_paramgen_curve:P-256")
                .with("-subj", subject, "-addext", extension, "-keyout", name + ".key", "-out", name + ".crt")
                .with(signed ? List.of("-CA", "ca.crt", "-CAkey", "ca.key") : List.of())
                .in(scratch)
                .run();
    }

    private String proof(String certificate, String key, Instant time) throws IOException, GeneralSecurityException {
        byte[] der = Base64.getMimeDecoder()
                .decode(Folders.read(scratch.resolve(key + ".key")).replaceAll("-----.*-----", ""));
        return CertificateProof.sign(
                KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(der)),
                CertificateProof.read(Files.readAllBytes(scratch.resolve(certificate + ".crt"))),
                time);
    }

    private static long into(String location, JsonNode links, String field) {
        return links.valueStream()
                .filter(link -> link.path("to").asText().equals(location))
                .mapToLong(link -> link.path(field).asLong())
                .sum();
    }

    private static ObjectNode sla(String namespace, String name, String rate) {
        ObjectNode sla = JSON.createObjectNode().put("kind", "StorageSLA");
        sla.putObject("metadata").put("namespace", namespace).put("name", name);
        sla.putObject("spec")
                .put("network", "backbone")
                .put("capacity", "2Ti")
                .putArray("sites")
                .addObject()
                .put("name", "nyc")
                .put("downloadRate", rate);
        return sla;
    }

    private static ObjectNode change(HasMetadata seen, String rate) {
        ObjectNode sla =
                sla(seen.getMetadata().getNamespace(), seen.getMetadata().getName(), rate);
        sla.withObjectProperty("metadata")
                .put("uid", seen.getMetadata().getUid())
                .put("generation", seen.getMetadata().getGeneration());
        return sla;
    }

    private Answer get(String authorization, String path) throws IOException {
        return send("GET " + path, "Host: localhost\r\nAuthorization: " + authorization, "");
    }

    private Answer post(String authorization, String route, JsonNode body) throws IOException {
        return send("POST /api/" + route, "Host: localhost\r\nAuthorization: " + authorization, body.toString());
    }

    /** The JDK's client would refuse to send another Host. */
    private Answer send(String line, String headers, String body) throws IOException {
        try (var socket = new Socket(InetAddress.getLoopbackAddress(), cluster.portal.port())) {
            socket.getOutputStream()
                    .write("%s HTTP/1.1\r\n%s\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s"
                            .formatted(line, headers, body.length(), body)
                            .getBytes(UTF_8));
            String[] parts = new String(socket.getInputStream().readAllBytes(), UTF_8).split("\r\n\r\n", 2);
            return new Answer(Integer.parseInt(parts[0].substring(9, 12)), parts[0], parts[1]);
        }
    }
}
