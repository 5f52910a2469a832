package dev.stowage.operator;

import static dev.stowage.operator.Cluster.eventually;
import static dev.stowage.operator.PortalFixture.HOSTILE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.crds.StorageNetwork;
import dev.stowage.crds.StorageNetworkSpec;
import dev.stowage.volume.meta.Tree;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import java.awt.geom.Rectangle2D;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** The page in headless Chromium. With {@code -Dportal.screenshots=DIR}, it saves what it sees. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class PortalPageTest {
    private PortalFixture cluster;
    private Chromium page;
    private String token;

    @BeforeAll
    void start(@TempDir Path scratch) throws IOException {
        cluster = new PortalFixture(scratch);
        token = cluster.user("ada", "studio", "", """
                {apiGroups: [stowage.dev], resources: [storagenetworks, storageslas], verbs: [get, list, create, patch]},
                {apiGroups: [""], resources: [persistentvolumeclaims, events, pods], verbs: [get, list, create]}""");
        page = new Chromium(scratch.resolve("chromium"));
        page.open(cluster.address());
        page.type("#token", token + "\n");
        page.await("#user", "ada");
    }

    @AfterEach
    void noScriptFailedOrRanAndNothingWasBlocked() {
        assertThat(page.errors()).isEmpty();
        assertThat(page.script("return document.title")).isEqualTo("Stowage");
        assertThat(page.texts("main img")).isEmpty();
        assertThat(page.script("return location.href + performance.getEntries().map(entry => entry.name)")
                        .toString())
                .doesNotContain(token);
    }

    @AfterAll
    void stop() {
        try (PortalFixture _ = cluster) {
            page.close();
        }
    }

    /** Runs first, so that its screenshots show none of the other tests' tenants. */
    @Test
    @Order(1)
    void showsTheLinksAndThenATenantsGroupsAndPaths() {
        show("backbone");
        page.await("#map .label", "nyc", "sfo", "chi-1", "den-1", "atl-1", "dal-1");
        page.await("#map .card", "Reserved", "Live");
        page.await("#tenants", "archive lab", "Rejected", "336 Mbps of 500 Mbps");
        page.save("network");

        page.click("#tenants a", "media");
        page.await("#panel", "252 Mbps of 300 Mbps", "84 Mbps of 200 Mbps", "Disk 46%", "Ceph 22%", "of each file");
        page.await("#legend", "group 2");
        page.save("portal");

        int lanes = page.texts("#map .lane").size();
        page.click(".tabs button", "Paths");
        page.click(".choice", "nyc");
        page.await(".choice[aria-pressed=true]", "chi-1 → new-york", "atl-1 → new-york");
        eventually(() -> assertThat(page.texts("#map .lane")).hasSize(2).hasSizeLessThan(lanes));
        page.save("paths");
    }

    @Test
    void plansBeforeItAppliesAndThenChangesWhatItApplied() {
        show("backbone");
        page.click("#admit", "");
        page.type("[name=namespace]", "shop");
        page.type("[name=name]", "orders");
        page.type("[name=downloadRate]", "50M\n");
        page.await("#plan", "Invalid", "50Mbps");
        page.await("[name=downloadRate][aria-invalid=true]");

        page.type("[name=downloadRate]", "5Gbps\n");
        page.await("#plan", "Rejected", "Rates that would fit");
        page.await("#plan button:disabled", "Apply");

        page.type("[name=downloadRate]", "120Mbps");
        assertThat(page.texts("#plan")).containsExactly("");
        page.click("#panel button", "Show the plan");
        page.await("#plan", "Admitted", "→ new-york");
        page.await("#map .card", "Now", "After");
        page.save("admission");
        page.click("#plan button", "YAML");
        page.await("#plan pre", "kind: \"StorageSLA\"", "downloadRate: \"120Mbps\"");
        assertThat(PortalFixture.sla("shop", "orders")).isNull();

        page.click("#plan button", "Apply");
        page.await("#panel h1", "orders", "Pending");
        page.click("#panel a", "Change");
        page.type("[name=capacity]", "3Ti\n");
        page.click("#plan button", "Apply");
        page.await("#panel", "shop · 3Ti");
        assertThat(PortalFixture.sla("shop", "orders")
                        .getSpec()
                        .sites()
                        .getFirst()
                        .downloadRate())
                .isEqualTo("120Mbps");
    }

    @Test
    void namesMessagesAndFilesStayText() {
        long folder = cluster.folder(HOSTILE);
        cluster.write(
                folder,
                "a+b #?%41\u202egpj.html".getBytes(UTF_8),
                ("<script>alert(1)</script>" + HOSTILE).getBytes(UTF_8));
        IntStream.range(0, 205)
                .forEach(i -> cluster.write(Tree.ROOT, ("take-" + i + ".mov").getBytes(UTF_8), new byte[i]));
        cluster.mount.sync();
        new Events(Cluster.KUBE).emit(PortalFixture.sla("studio", "media"), false, "<b>Odd</b>", HOSTILE);
        network(
                "odd",
                List.of(link(HOSTILE, "__proto__", "1Gbps"), link("__proto__", "</svg><script>", "1Gbps")),
                List.of(HOSTILE, "__proto__"),
                List.of("</svg><script>"));
        cluster.admit("odd", "lab", "odd", 1, "{name: site-0, downloadRate: 1Mbps}");

        show("odd");
        page.await("#map .label", "<img src=x", "__proto__", "</svg><script>");
        page.await("#panel", "__proto__ → </svg><script>");

        page.click("#tenants a", "media");
        page.click(".tabs button", "Status");
        page.await("#panel", "Admitted: true", "<b>Odd</b>", HOSTILE);
        page.save("status");
        page.click(".tabs button", "Volumes");
        page.click(".choice", "footage");
        page.await("#panel table", "take-198.mov");
        page.save("files");
        page.click("#panel button", "Show more");
        eventually(() -> assertThat(page.texts("#panel tr")).hasSize(206));
        page.click("td button", HOSTILE);
        page.click("td button", "a+b #?%41\\u202egpj.html");
        page.await("#panel pre", "<script>alert(1)</script>" + HOSTILE);
    }

    @Test
    void threeHundredLocationsGetLabelsThatNeverOverlapAndCanBeFound() {
        carrier();
        cluster.admit(
                "carrier",
                "studio",
                "news",
                0.8,
                IntStream.range(0, 8)
                        .mapToObj(i -> "{name: site-%d, downloadRate: 5Gbps}".formatted(i))
                        .collect(Collectors.joining(",")));
        cluster.admit(
                "carrier",
                "lab",
                "surveys",
                0.5,
                IntStream.range(6, 12)
                        .mapToObj(i -> "{name: site-%d, downloadRate: 3Gbps}".formatted(i))
                        .collect(Collectors.joining(",")));
        show("carrier");
        eventually(() -> assertThat(page.texts("#map > svg .place")).hasSize(300));
        page.await("#map .label", "site-0", "site-11", "store-0");
        assertThat(page.texts("#map .name")).hasSizeLessThan(100);
        assertNoLabelsOverlap();
        page.save("large");

        page.click("#tenants a", "news");
        page.await("#legend", "group 1");
        page.save("large-tenant");

        page.type("#search", "town-7-13");
        page.await("#found", "1 location");
        page.await("#map .label", "town-7-13", "town-7-3");
        assertNoLabelsOverlap();
        page.save("large-zoomed");

        Rectangle2D before = page.boxes("#map .halo").getFirst();
        page.drag("#map > svg", 80, 40);
        eventually(() -> assertThat(page.boxes("#map .halo").getFirst().getX() - before.getX())
                .isBetween(79.0, 81.0));
    }

    private void assertNoLabelsOverlap() {
        List<Rectangle2D> boxes = page.boxes("#map .name, #map .card");
        for (int i = 0; i < boxes.size(); i++) {
            Rectangle2D box = boxes.get(i);
            // A line of text has some empty room around it.
            var inner = new Rectangle2D.Double(box.getX() + 2, box.getY() + 2, box.getWidth() - 4, box.getHeight() - 4);
            assertThat(boxes.subList(0, i)).noneMatch(inner::intersects);
        }
    }

    private void show(String network) {
        page.open(cluster.address() + "/");
        page.click("#network option", network);
        page.await("#panel h1", network);
    }

    /** A ring of 15 cities with some chords, each with 19 towns in a tree that has a few more links. */
    private void carrier() {
        Random random = new Random(7);
        List<StorageNetworkSpec.Link> links = new ArrayList<>();
        for (int city = 0; city < 15; city++) {
            links.add(link("city-" + city, "city-" + (city + 1) % 15, "40Gbps"));
            if (city % 5 == 0) {
                links.add(link("city-" + city, "city-" + (city + 3) % 15, "40Gbps"));
            }
            for (int town = 0; town < 19; town++) {
                String prefix = "town-" + city + "-";
                links.add(link(
                        town < 4 ? "city-" + city : prefix + random.nextInt(Math.min(town, 7)),
                        prefix + town,
                        town < 7 ? "25Gbps" : "10Gbps"));
            }
            links.add(link("town-" + city + "-0", "town-" + (city + 1) % 15 + "-1", "25Gbps"));
        }
        network(
                "carrier",
                links,
                IntStream.range(0, 6).mapToObj(i -> "city-" + i * 5 / 2).toList(),
                IntStream.range(0, 12)
                        .mapToObj(i -> "town-" + i * 4 % 15 + "-" + (7 + i))
                        .toList());
    }

    private void network(String name, List<StorageNetworkSpec.Link> links, List<String> storage, List<String> sites) {
        var network = new StorageNetwork();
        network.setMetadata(new ObjectMetaBuilder().withName(name).build());
        network.setSpec(new StorageNetworkSpec(
                null,
                null,
                null,
                IntStream.range(0, storage.size())
                        .mapToObj(
                                i -> new StorageNetworkSpec.StorageNode("store-" + i, storage.get(i), null, null, null))
                        .toList(),
                IntStream.range(0, sites.size())
                        .mapToObj(i -> new StorageNetworkSpec.EdgeSite("site-" + i, sites.get(i), null))
                        .toList(),
                links));
        cluster.create(network);
    }

    private static StorageNetworkSpec.Link link(String from, String to, String capacity) {
        return new StorageNetworkSpec.Link(from, to, capacity, null, null);
    }
}
