package dev.stowage.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.stowage.admission.InputException;
import dev.stowage.e2e.bench.CacheBenchmark;
import dev.stowage.e2e.bench.CacheBenchmark.Part;
import dev.stowage.e2e.bench.CacheReport;
import dev.stowage.e2e.host.Progress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "cache",
        description =
                "Compare no cache, a local one and the cooperative one on eight agents and a local Ceph, and time the directory's recovery. Needs root, and about 9 minutes.",
        showDefaultValues = true,
        sortOptions = false,
        footer = "%nA short run:%n  stowage bench cache --operations 300 --kills 2 --kill-every 10")
final class BenchCacheCommand implements Runnable {
    @Option(names = "--parts", paramLabel = "PART", split = ",", description = "Any of wan, lan and kills.")
    List<Part> parts = List.of(Part.values());

    @Option(
            names = "--operations",
            paramLabel = "N",
            description = "In each run behind the WAN, 100 to 20000. The data and the runs on the LAN grow with it.")
    int operations = 2000;

    @Option(names = "--wan-mbps", paramLabel = "N", description = "The WAN's rate in Mbit/s, 10 to 10000.")
    int wanMegabits = 500;

    @Option(names = "--full-duplex", description = "Give each direction of the WAN that rate, and not both together.")
    boolean fullDuplex;

    @Option(names = "--round-trip", paramLabel = "MS", description = "Of the WAN, 0 to 200.")
    int roundTripMillis = 20;

    @Option(
            names = "--lan-mbps",
            paramLabel = "N",
            split = ",",
            description = "The rates of the store's link on the LAN in Mbit/s, each 10 to 100000.")
    List<Integer> lanMegabits = List.of(200, 1000);

    @Option(
            names = "--load",
            paramLabel = "THREADS",
            description = "Outside readers of 128 KiB that load the store on the LAN, 0 to 64.")
    int loadThreads = 4;

    @Option(names = "--kills", paramLabel = "N", description = "How many agents are killed, 1 to 100.")
    int kills = 4;

    @Option(names = "--kill-every", paramLabel = "SECONDS", description = "From 5 to 600.")
    int killEverySeconds = 30;

    @Mixin
    ReportOptions report = new ReportOptions();

    @Override
    public void run() {
        if (parts.isEmpty() || lanMegabits.isEmpty()) {
            throw new InputException("--parts and --lan-mbps each need at least one value.");
        }
        Ranges.check("--operations", operations, 100, 20_000);
        Ranges.check("--wan-mbps", wanMegabits, 10, 10_000);
        Ranges.check("--round-trip", roundTripMillis, 0, 200);
        lanMegabits.forEach(rate -> Ranges.check("--lan-mbps", rate, 10, 100_000));
        Ranges.check("--load", loadThreads, 0, 64);
        Ranges.check("--kills", kills, 1, 100);
        Ranges.check("--kill-every", killEverySeconds, 5, 600);
        var options = new CacheBenchmark.Options(
                Set.copyOf(parts),
                operations,
                wanMegabits * 1_000_000L,
                fullDuplex,
                Duration.ofMillis(roundTripMillis),
                lanMegabits.stream().distinct().toList(),
                loadThreads,
                kills,
                Duration.ofSeconds(killEverySeconds));
        CacheReport result = CacheBenchmark.run(options, new Progress(System.err));
        report.print(CacheBenchTables.render(result), new ObjectMapper().valueToTree(result));
    }
}
