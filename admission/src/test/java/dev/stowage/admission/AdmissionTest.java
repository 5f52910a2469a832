package dev.stowage.admission;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.placement.Chunk;
import dev.stowage.placement.Hop;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AdmissionTest {
    private static final GroupBudget AMPLE = new GroupBudget(Set.of(), 100);

    /** Two nodes behind links of 200 and 100 Mbps to one site. */
    private static final String NETWORK = """
            kind: StorageNetwork
            metadata: {name: net}
            spec:
              headroomPercent: 0
              storageNodes: [{name: a, location: A, capacity: 10Gi}, {name: b, location: B, capacity: 10Gi}]
              edgeSites: [{name: s, location: S}, {name: t, location: A}, {name: lost, location: island}]
              links: [{from: A, to: S, capacity: 200Mbps}, {from: B, to: S, capacity: 100Mbps}]
            """;

    private static Manifests read(String yaml) {
        return Manifests.read(List.of(new TextFile("test", yaml)));
    }

    private static AdmissionRequest request(String network, String spec, Reservation others) {
        String sla = "{kind: StorageSLA, metadata: {name: x}, spec: {network: net, "
                + (spec.contains("capacity") ? "" : "capacity: 3Gi, ")
                + (spec.contains("replicas") ? "" : "replicas: 1, ") + spec + "}}";
        return new AdmissionRequest(
                read(network).networks().getFirst().spec(),
                read(sla).slas().getFirst().spec(),
                others,
                AMPLE);
    }

    private static AdmissionRequest request(String spec) {
        return request(NETWORK, spec, Reservation.NONE);
    }

    private static String rate(String rate) {
        return "sites: [{name: s, downloadRate: " + rate + "}]";
    }

    private static Grant grant(AdmissionRequest request) {
        return ((Decision.Granted) Admission.decide(request)).grant();
    }

    @Test
    void admitsWhatExactlyFillsTheLinks() {
        Decision.Admitted admitted = (Decision.Admitted) Admission.decide(request(rate("300Mbps")));
        assertThat(admitted.assessment().utilization()).isCloseTo(1, within(1e-9));
        assertThat(admitted.grant().reservation().links())
                .isEqualTo(Map.of(new Hop("A", "S"), 200_000_000L, new Hop("B", "S"), 100_000_000L));
        assertThat(admitted.grant().reservation().nodeBytes()).isEqualTo(Map.of("a", 2L << 30, "b", 1L << 30));
    }

    @ParameterizedTest
    @ValueSource(strings = {"replicas: 1", "replicas: 2", "replicas: 2, tolerateNodeFailures: 1"})
    void aGrantOnUnchangedRoutesStaysAsItIs(String replicas) {
        AdmissionRequest request = request(replicas
                + ", sites: [{name: t, downloadRate: 7Mbps}, {name: s, downloadRate: 33Mbps, uploadRate: 5Mbps}]");
        Grant grant = grant(request);
        assertThat(RoutedGrant.of(request.network(), grant).map(RoutedGrant::grant))
                .contains(grant);
    }

    @Test
    void spareRatesAreSharedOnlyByThoseWhoUseTheLink() {
        String network = NETWORK.replace("headroomPercent: 0", "headroomPercent: 20");
        AdmissionRequest onA = request(network, "allowedNodes: [a], " + rate("1Mbps"), Reservation.NONE);
        SpareRates mine = SpareRates.of(onA.network(), grant(onA));
        SpareRates elsewhere = SpareRates.of(onA.network(), grant(request("allowedNodes: [b], " + rate("1Mbps"))));
        SpareRates reserving = SpareRates.of(
                onA.network(),
                grant(request("allowedNodes: [a], sites: [{name: s, downloadRate: 1Mbps, uploadRate: 1Mbps}]")));
        Reservation full = new Reservation(Map.of(new Hop("S", "A"), 160_000_000L), Map.of(), Map.of());
        // Half of the headroom. A site's background work puts an eighth of its upload's weight on this direction.
        double spare = 20e6;
        assertThat(mine.beside(List.of(elsewhere, elsewhere), full).get("s").upload())
                .isEqualTo(Math.round(spare / 1.125));
        assertThat(mine.beside(List.of(reserving), full).get("s").upload()).isEqualTo(Math.round(spare / 1.25));
        assertThat(mine.beside(List.of(mine), full).get("s").upload()).isEqualTo(Math.round(spare / 2.25));
    }

    @Test
    void aMoveKeepsToWhatIsSpareOnThePathsThatItLeaves() {
        AdmissionRequest request = request("allowedNodes: [a], " + rate("10Mbps"));
        Grant next = grant(request);
        Reservation both = next.reservation()
                .max(grant(request("allowedNodes: [b], " + rate("10Mbps"))).reservation());
        Grant moving = new Grant(next.sites(), next.capacityBytes(), next.chunks(), both);
        Reservation all = both.plus(new Reservation(Map.of(new Hop("B", "S"), 87_000_000L), Map.of(), Map.of()));
        // Half of the background rate is read over the old link, which has 3Mbps left.
        assertThat(SpareRates.of(request.network(), moving)
                        .beside(List.of(), all)
                        .get("s")
                        .background())
                .isEqualTo(6_000_000);
        assertThat(SpareRates.of(request.network(), next)
                        .beside(List.of(), all)
                        .get("s")
                        .background())
                .isGreaterThan(40_000_000);
    }

    @Test
    void headroomIsKeptFree() {
        Grant grant = grant(request(
                NETWORK.replace("headroomPercent: 0", ""),
                "onOverload: ScaleDown, " + rate("300Mbps"),
                Reservation.NONE));
        assertThat(grant.sites()).containsExactly(new SiteRate("s", 270_000_000, 0));
    }

    @Test
    void aRejectionOffersRatesAndAnUpgradeThatDoFit() {
        Decision.Rejected rejected = (Decision.Rejected) Admission.decide(request(rate("400Mbps")));
        assertThat(rejected.proven()).isTrue();
        assertThat(rejected.ratesThatWouldFit()).containsExactly(new SiteRate("s", 300_000_000, 0));
        assertThat(rejected.upgrades()).hasSize(1);
        Upgrade upgrade = rejected.upgrades().getFirst();
        String upgraded = NETWORK.replace(
                Rate.format(upgrade.presentBitsPerSecond()), Rate.format(upgrade.neededBitsPerSecond()));
        assertThat(Admission.decide(request(upgraded, rate("400Mbps"), Reservation.NONE)))
                .isInstanceOf(Decision.Admitted.class);
    }

    @Test
    void aFullNetworkRejectsEvenAnSlaThatWouldScaleDown() {
        String greedy = "onOverload: ScaleDown, " + rate("777Mbps");
        Decision decision =
                Admission.decide(request(NETWORK, greedy, grant(request(greedy)).reservation()));
        assertThat(((Decision.Rejected) decision).assessment().utilization()).isEqualTo(Assessment.NO_ROOM);
        assertThat(Explanation.message(decision)).contains("has nothing free").doesNotContain("Rates that would fit");
    }

    @Test
    void aFullLinkIsAvoided() {
        Reservation others = new Reservation(Map.of(new Hop("A", "S"), 200_000_000L), Map.of(), Map.of());
        assertThat(grant(request(NETWORK, rate("100Mbps"), others)).chunks())
                .extracting(Chunk::nodes)
                .containsExactly(List.of("b"));
    }

    @Test
    void spaceIsNotScaled() {
        Decision decision = Admission.decide(request("capacity: 21Gi, onOverload: ScaleDown, " + rate("1Mbps")));
        assertThat(Explanation.reason(decision)).isEqualTo("InsufficientCapacity");
        assertThat(Explanation.message(decision)).contains("a 10Gi, b 10Gi");
    }

    @Test
    void theBudgetOfGroupsHolds() {
        AdmissionRequest free = request(rate("10Mbps"));
        assertThat(Explanation.reason(Admission.decide(new AdmissionRequest(
                        free.network(), free.sla(), Reservation.NONE, new GroupBudget(Set.of(), 0)))))
                .isEqualTo("GroupBudgetExhausted");
        assertThat(grant(new AdmissionRequest(
                                free.network(), free.sla(), Reservation.NONE, new GroupBudget(Set.of(List.of("b")), 0)))
                        .chunks())
                .extracting(Chunk::nodes)
                .containsExactly(List.of("b"));
    }

    @Test
    void thePresentPlanIsKeptWhileItFits() {
        Grant onB = grant(request("allowedNodes: [b], " + rate("50Mbps")));
        Grant wider = grant(request("sites: [{name: s, downloadRate: 60Mbps}, {name: t, downloadRate: 9Mbps}]")
                .preferring(onB));
        assertThat(wider.chunks()).containsExactly(new Chunk(1, List.of("b"), Map.of("s", "b", "t", "b"), Map.of()));
        assertThat(grant(request(rate("150Mbps")).preferring(onB)).chunks()).hasSize(2);
        assertThat(Explanation.reason(Admission.decide(request(rate("150Mbps")).pinnedTo(onB))))
                .isEqualTo("InsufficientBandwidth");
        assertThat(Explanation.reason(Admission.decide(
                        request("replicas: 2, " + rate("1Mbps")).pinnedTo(onB))))
                .isEqualTo("MoveRequired");
    }

    @ParameterizedTest
    @ValueSource(strings = {"replicas: 1", "replicas: 2, tolerateNodeFailures: 1"})
    void aGrantSurvivesTheStatusAndARefusedEdit(String replicas) {
        AdmissionRequest request = request(
                replicas + ", onOverload: ScaleDown, sites: [{name: s, downloadRate: 777Mbps, uploadRate: 13MiB/s}]");
        Decision.Granted granted = (Decision.Granted) Admission.decide(request);
        KubernetesSerialization json = new KubernetesSerialization();
        StorageSLAStatus status = json.unmarshal(json.asJson(Statuses.record(null, granted)), StorageSLAStatus.class);
        assertThat(Statuses.grant(status)).contains(granted.grant());
        assertThat(Statuses.record(status, Admission.decide(request.pinnedTo(granted.grant()))))
                .isEqualTo(status);

        StorageSLAStatus refused = Statuses.record(status, Admission.decide(request(rate("9Gbps"))));
        assertThat(refused.decision()).isEqualTo("Rejected");
        assertThat(Statuses.grant(refused)).contains(granted.grant());
        assertThat(Statuses.usage(null, request.network(), List.of(granted.grant()))
                        .utilization())
                .isEqualTo(1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            sites: [{name: x, downloadRate: 1Mbps}]                          | spec.sites[0].name: unknown site "x"
            sites: [{name: lost, downloadRate: 1Mbps}]                       | site "lost" is unreachable
            sites: [{name: s, downloadRate: 500}]                            | 500Mbps
            sites: [{name: s, downloadRate: 500M}]                           | 500MiB/s
            sites: []                                                        | spec.sites: there are 0 entries
            replicas: 3, sites: [{name: s, downloadRate: 1Mbps}]             | spec.replicas: 3 replicas need 3 storage nodes
            chunks: 0, sites: [{name: s, downloadRate: 1Mbps}]               | spec.chunks: 0 is out of range
            allowedNodes: [z], sites: [{name: s, downloadRate: 1Mbps}]       | unknown storage node "z"
            tolerateNodeFailures: 1, sites: [{name: s, downloadRate: 1Mbps}] | a single replica
            """)
    void namesWhatIsInvalid(String spec, String message) {
        Decision decision = Admission.decide(request(spec));
        assertThat(decision).isInstanceOf(Decision.Invalid.class);
        assertThat(Explanation.message(decision)).contains(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            from: B, to: S | from: S, to: A         | already joins
            from: B, to: S | from: S, to: S         | to itself
            100Mbps        | 100Mbps, cost: 0       | spec.links[1].cost
            name: b,       | name: a,               | appears twice
            name: b,       | name: b, crushBucket: a, | could share a disk
            """)
    void namesWhatIsInvalidInTheNetwork(String from, String to, String message) {
        assertThat(Explanation.message(
                        Admission.decide(request(NETWORK.replace(from, to), rate("1Mbps"), Reservation.NONE))))
                .startsWith("StorageNetwork net")
                .contains(message);
    }
}
