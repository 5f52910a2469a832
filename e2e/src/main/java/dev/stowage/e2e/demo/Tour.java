package dev.stowage.e2e.demo;

import dev.stowage.e2e.host.Project;
import dev.stowage.e2e.sandbox.Kubectl;
import dev.stowage.e2e.sandbox.Layout;
import dev.stowage.e2e.sandbox.Sandbox;
import dev.stowage.e2e.workload.MeasuredRead;
import dev.stowage.e2e.workload.PlannedTraffic;
import dev.stowage.e2e.workload.Pod;
import dev.stowage.e2e.workload.Tenant;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.localceph.Wait;
import java.io.PrintWriter;
import java.util.List;

/** Tours a sandbox of the example network. Every figure is measured, and a read of wrong bytes ends the tour. */
public final class Tour {
    private static final String FILE = "take-1.mov";
    private static final long FILE_BYTES = 128L << 20;
    private static final String CLAIM = "footage";

    private final Project project;
    private final Sandbox sandbox;
    private final Layout layout;
    private final Tenant tenant;
    private final Narrator narrator;

    public Tour(Project project, Sandbox sandbox, PrintWriter out) {
        this.project = project;
        this.sandbox = sandbox;
        this.layout = sandbox.layout();
        this.tenant = Tenant.in(sandbox, "default");
        this.narrator = new Narrator(out);
    }

    public void run() {
        showInstallation();
        admit();
        reject();
        claim();
        List<Layout.Node> nodes = layout.nodes();
        Pod writer = tenant.launch("writer", nodes.getLast(), CLAIM);
        Pod first = tenant.launch("reader-1", nodes.get(0), CLAIM);
        Pod second = tenant.launch("reader-2", nodes.get(1), CLAIM);
        List.of(writer, first, second).forEach(Pod::awaitReady);
        show("get", "pods", "--output", "wide");
        String sha256 = write(writer);
        MeasuredRead fromCeph = readAcross(first, sha256);
        readNearby(second, sha256);
        compare(first, fromCeph);
    }

    /** The last chapter, which ends with the portal's address. */
    PortalProcess openPortal(String howLong) {
        narrator.chapter(
                "The portal",
                "The operator's web page shows the network, both SLAs and the file, and admits more tenants.\n"
                        + howLong);
        narrator.command("stowage portal");
        PortalProcess portal = PortalProcess.start(sandbox);
        narrator.output(portal.address().toString());
        return portal;
    }

    private void showInstallation() {
        narrator.chapter("The installation", """
                Real Ceph and real Kubernetes now run on this machine. The storage nodes and sites of
                examples/network.yaml are joined by links that are shaped to their capacities.""");
        show("get", "nodes", "--label-columns", "topology.kubernetes.io/zone");
        show("get", "pods", "--namespace", "stowage");
        show("get", "storagenetwork");
    }

    private void admit() {
        narrator.chapter("An SLA is admitted", """
                A tenant asks for a download rate at each site. Stowage looks for a way to cut files among the
                storage nodes that keeps that rate whichever files are read, and reserves the links for it.""");
        apply("sla.yaml");
        tenant.await("storagesla/media", "condition=Ready");
        describe("media");
    }

    private void reject() {
        narrator.chapter("An SLA is rejected", """
                The next one asks for more than the links have left. Its status names the bottleneck, and the
                rates that would fit.""");
        apply("sla-too-large.yaml");
        tenant.await("storagesla/archive", "jsonpath={.status.decision}=Rejected");
        describe("archive");
        show("get", "storagesla");
    }

    private void claim() {
        narrator.chapter("A volume is claimed", """
                The admitted SLA has a StorageClass of its own. A claim on it binds, and pods on three nodes at
                two sites mount the volume together.""");
        apply("pvc.yaml");
        tenant.awaitBound(CLAIM);
        show("get", "pvc");
    }

    private String write(Pod writer) {
        narrator.chapter(
                "A pod at %s writes a file".formatted(writer.node().site().name()),
                "%s is %d MiB of random bytes. It is cut by the plan's shares, and synced to Ceph."
                        .formatted(FILE, FILE_BYTES >> 20));
        String sha256 = writer.writeRandom(FILE, FILE_BYTES);
        narrator.output("sha256     " + sha256);
        show("exec", writer.name(), "--", "ls", "-l", "/data");
        return sha256;
    }

    private MeasuredRead readAcross(Pod reader, String sha256) {
        narrator.chapter(
                "A pod at %s reads it".formatted(reader.node().site().name()),
                "No node at this site has the file, so %s fetches each chunk from its planned replica."
                        .formatted(reader.node().name()));
        return read(reader, sha256);
    }

    private void readNearby(Pod reader, String sha256) {
        String node = reader.node().name();
        narrator.chapter(
                "A second node reads it from its peer",
                node + " is at the same site, and finds the pages on its neighbour.");
        read(reader, sha256);
        narrator.chapter("And again from its own disk", """
                The kernel's cached copy is dropped first, so the agent on %s serves the read. A few pages may
                still be in its read-ahead buffers, which no tier counts.""".formatted(node));
        read(reader, sha256);
    }

    private void compare(Pod reader, MeasuredRead read) {
        Layout.Site site = reader.node().site();
        narrator.chapter("Planned against measured bytes", """
                The plan says how much of any file crosses each link on its way to %s. These are the interface
                counters during the first read there. They include headers, requests and Ceph's heartbeats.""".formatted(site.name()));
        narrator.compare(PlannedTraffic.of(layout, tenant.status("media"), site, FILE_BYTES), read.traffic());
    }

    private MeasuredRead read(Pod reader, String sha256) {
        MeasuredRead read = MeasuredRead.of(sandbox, reader, FILE);
        if (!read.sha256().equals(sha256)) {
            throw new StepFailedException("%s read %s with the SHA-256 %s, but it was written with %s"
                    .formatted(reader.name(), FILE, read.sha256(), sha256));
        }
        narrator.read(read);
        return read;
    }

    /** Events follow the status by a moment. */
    private void describe(String sla) {
        Wait.until(
                "the events of " + sla,
                Kubectl.PATIENCE,
                () -> !tenant.kubectl("get", "events", "--output=name", "--field-selector=involvedObject.name=" + sla)
                        .isBlank());
        show("describe", "storagesla", sla);
    }

    private void apply(String example) {
        narrator.command("kubectl apply -f examples/" + example);
        narrator.output(tenant.kubectl("apply", "--filename", project.file("examples/" + example)));
    }

    private void show(String... arguments) {
        narrator.command("kubectl " + String.join(" ", arguments));
        narrator.output(sandbox.kubectl().run((Object[]) arguments));
    }
}
