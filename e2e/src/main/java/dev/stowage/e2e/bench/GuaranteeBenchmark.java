package dev.stowage.e2e.bench;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.admission.Manifests;
import dev.stowage.crds.Names;
import dev.stowage.crds.Rate;
import dev.stowage.crds.StorageSLASpec;
import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.e2e.host.DebianPackages;
import dev.stowage.e2e.host.Prerequisites;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.Delay;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.NetworkFile;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.sandbox.Teardown;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.Folders;
import dev.stowage.localceph.Wait;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Fills a sandbox's network with tenants, and measures what each site gets from Stowage and from CephFS. */
public final class GuaranteeBenchmark {
    private static final String SCENARIO = "e2e/guarantee.yaml";
    private static final Duration ROUND_TRIP = Duration.ofMillis(50);
    private static final long TOKEN_BITS_PER_SECOND = 1_000_000;

    /** The name of each tenant's SLA in the scenario. */
    private static final String SLA = "bench";

    private final Sandbox sandbox;
    private final Progress progress;
    private final Options options;
    private final List<Grant> grants = new ArrayList<>();
    private final List<GuaranteeReport.Run> runs = new ArrayList<>();

    /** What to run, and for how many seconds each load is measured. */
    public record Options(int seconds, Set<Load> loads, boolean stowage, boolean cephFs) {
        /** The loads that CephFS is put under. */
        public List<Load> cephFsLoads() {
            return loads.stream()
                    .filter(load -> cephFs && !load.isForStowageAlone())
                    .sorted()
                    .toList();
        }
    }

    GuaranteeBenchmark(Sandbox sandbox, Progress progress, Options options) {
        this.sandbox = sandbox;
        this.progress = progress;
        this.options = options;
    }

    /** If a step fails, the sandbox's logs stay. */
    public static GuaranteeReport run(Project project, Options options, Progress progress) {
        Prerequisites.forSandbox(project).require();
        DebianPackages.install(
                Stream.concat(CephFs.PACKAGES.stream(), Delay.PACKAGES.stream()).toList(), progress);
        Sandbox sandbox = Sandbox.temporary();
        GuaranteeReport report;
        try (var _ = new Teardown(sandbox)) {
            progress.say("Preparing a sandbox in " + sandbox.dir());
            sandbox.up(project, NetworkFile.read(project.file(SCENARIO)), progress);
            report = new GuaranteeBenchmark(sandbox, progress, options).measure(project);
        }
        Folders.delete(sandbox.dir());
        return report;
    }

    /** The tenants are admitted for CephFS too, since it is judged by their rates and plans. */
    GuaranteeReport measure(Project project) {
        List<Manifests.Document<StorageSLASpec>> slas =
                Manifests.read(project.file(SCENARIO)).slas();
        progress.say("Admitting " + slas.size() + " tenants");
        slas.forEach(this::admit);
        double utilization = utilization(NetworkFile.read(project.file(SCENARIO)), slas.size());
        if (options.stowage()) {
            measureStowage(project, slas);
        }
        if (!options.cephFsLoads().isEmpty()) {
            measureCephFs();
        }
        return new GuaranteeReport(
                utilization, options.seconds(), grants.getFirst().tenant(), List.copyOf(runs));
    }

    private void measureStowage(Project project, List<Manifests.Document<StorageSLASpec>> slas) {
        var volumes = new StowageVolumes(sandbox);
        progress.say("Turning the caches off");
        volumes.turnCachesOff(project);
        Wait.forEach(slas, sla -> volumes.mountEverywhere(Tenant.in(sandbox, sla.namespace()), sla.name()));
        measure(volumes, options.loads().stream().sorted().toList());
    }

    private void measureCephFs() {
        progress.say("Starting CephFS");
        try (var cephFs = new CephFs(sandbox)) {
            cephFs.start();
            Wait.forEach(grants.stream().map(Grant::tenant).distinct().toList(), cephFs::mountEverywhere);
            measure(cephFs, options.cephFsLoads());
        }
    }

    private void admit(Manifests.Document<StorageSLASpec> sla) {
        Tenant tenant = Tenant.in(sandbox, sla.namespace());
        tenant.apply(new ObjectMapper()
                .valueToTree(Map.of(
                        "apiVersion",
                        Names.API_VERSION,
                        "kind",
                        "StorageSLA",
                        "metadata",
                        Map.of("name", sla.name()),
                        "spec",
                        sla.spec()))
                .toString());
        tenant.await("storagesla/" + sla.name(), "condition=Ready");
        StorageSLAStatus plan = tenant.status(sla.name());
        for (StorageSLAStatus.SiteRates site : plan.sites()) {
            List<Layout.Node> nodes = sandbox.layout().nodes().stream()
                    .filter(node -> node.site().name().equals(site.name()))
                    .toList();
            grants.add(new Grant(
                    sla.namespace(),
                    plan,
                    nodes,
                    Rate.parse(site.downloadRate()).bitsPerSecond()));
        }
    }

    private void measure(Contender system, List<Load> loads) {
        progress.say(system.name() + ": writing the files");
        Layout.Site site = sandbox.layout().nodes().getFirst().site();
        Wait.forEach(
                grants.stream().filter(grant -> grant.site().equals(site)).toList(),
                grant -> write(system, loads, grant));
        for (Load load : loads) {
            if (load == Load.DELAYED) {
                measureDelayed(system);
            } else {
                measure(system, load, grants);
            }
        }
    }

    /** One mount writes one file at a time, or a block would mix several. Small files take long, so they get their own. */
    private void write(Contender system, List<Load> loads, Grant grant) {
        boolean first = grant.tenant().equals(grants.getFirst().tenant());
        Map<Layout.Node, Set<DataSet>> byNode = loads.stream()
                .collect(Collectors.groupingBy(
                        load -> load == Load.SMALL_FILES
                                ? grant.nodes().getLast()
                                : grant.nodes().getFirst(),
                        Collectors.mapping(load -> load.data(grant, first), Collectors.toSet())));
        Wait.forEach(
                byNode.entrySet(),
                sets -> sets.getValue().forEach(data -> data.write(system.mount(grant.tenant(), sets.getKey()))));
    }

    /**
     * The others give up their rates in a site of one node, and the first tenant takes them. Its own is so low that a
     * page for each round trip would fill it, without any read-ahead.
     */
    private void measureDelayed(Contender system) {
        List<Grant> there =
                grants.stream().filter(grant -> grant.nodes().size() == 1).toList();
        there.stream().skip(1).forEach(grant -> changeRate(grant, TOKEN_BITS_PER_SECOND));
        Grant far = changeRate(
                there.getFirst(), there.stream().mapToLong(Grant::bitsPerSecond).sum());
        try (var _ = Delay.of(sandbox, far.nodes().getFirst(), ROUND_TRIP)) {
            measure(system, Load.DELAYED, List.of(far));
        }
    }

    private Grant changeRate(Grant grant, long bitsPerSecond) {
        Tenant tenant = Tenant.in(sandbox, grant.tenant());
        int site = grant.plan().sites().stream()
                .map(StorageSLAStatus.SiteRates::name)
                .toList()
                .indexOf(grant.site().name());
        tenant.kubectl(
                "patch", "storagesla", SLA, "--type=json", "--patch", """
                [{"op": "replace", "path": "/spec/sites/%d/downloadRate", "value": "%s"}]""".formatted(site, Rate.format(bitsPerSecond)));
        tenant.await("storagesla/" + SLA, "condition=Admitted");
        tenant.await("storagesla/" + SLA, "condition=Ready");
        return new Grant(grant.tenant(), tenant.status(SLA), grant.nodes(), bitsPerSecond);
    }

    private void measure(Contender system, Load load, List<Grant> readers) {
        GuaranteeReport.Run run =
                new Measurement(sandbox, system, load, readers).take(Duration.ofSeconds(options.seconds()));
        runs.add(run);
        progress.say("%s, %s: the worst site got %s of its rate, and the worst link carried %s of its plan"
                .formatted(
                        run.system(),
                        run.load(),
                        GuaranteeReport.percent(run.worstSite().ofGrant()),
                        GuaranteeReport.percent(run.worstLink().ofPlan())));
    }

    private double utilization(NetworkFile network, int tenants) {
        sandbox.kubectl()
                .await("default", "storagenetwork/" + network.name(), "jsonpath={.status.admittedSLAs}=" + tenants);
        return sandbox.kubectl()
                .get("storagenetwork", network.name())
                .requiredAt("/status/utilization")
                .asDouble();
    }
}
