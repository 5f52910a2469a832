package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.e2e.bench.GuaranteeBenchmark;
import dev.stowage.e2e.bench.GuaranteeReport;
import dev.stowage.e2e.bench.Load;
import dev.stowage.e2e.host.Progress;
import dev.stowage.e2e.host.Project;
import java.util.EnumSet;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

@Command(
        name = "guarantee",
        description =
                "Measure what three tenants get on nearly full links, from Stowage and from CephFS, in a new sandbox. Needs root. Exits with 1 if Stowage misses a target.")
final class BenchGuaranteeCommand implements Callable<Integer> {
    enum Contender {
        STOWAGE,
        CEPHFS
    }

    static final class LoadName implements ITypeConverter<Load> {
        @Override
        public Load convert(String name) {
            return Stream.of(Load.values())
                    .filter(load -> load.label().equalsIgnoreCase(name.strip()))
                    .findFirst()
                    .orElseThrow(() -> new TypeConversionException("'%s' is not one of %s"
                            .formatted(
                                    name,
                                    Stream.of(Load.values()).map(Load::label).toList())));
        }
    }

    @Option(
            names = "--seconds",
            paramLabel = "N",
            description = "How long each load is measured, from 5 to 300. Default: ${DEFAULT-VALUE}.")
    int seconds = 15;

    @Option(
            names = "--loads",
            paramLabel = "LOAD",
            split = ",",
            converter = LoadName.class,
            description =
                    "Only these of uniform, zipf, hot-file, shifting, small-files, random-reads, flood, one-node and delayed. The cost of the flood needs uniform too.")
    List<Load> loads = List.of();

    @Option(names = "--only", paramLabel = "SYSTEM", description = "Only stowage, or only cephfs.")
    @Nullable
    Contender only;

    @Mixin
    ReportOptions output = new ReportOptions();

    @Mixin
    ChartOption chart = new ChartOption();

    @Override
    public Integer call() {
        Ranges.check("--seconds", seconds, 5, 300);
        chart.check();
        var options = new GuaranteeBenchmark.Options(
                seconds,
                loads.isEmpty() ? EnumSet.allOf(Load.class) : EnumSet.copyOf(loads),
                only != Contender.CEPHFS,
                only != Contender.STOWAGE);
        if (!options.stowage() && options.cephFsLoads().isEmpty()) {
            throw new InputException(
                    "--loads: random-reads, one-node and delayed run on Stowage alone. Name another load, or drop --only.");
        }
        GuaranteeReport report = GuaranteeBenchmark.run(Project.current(), options, new Progress(System.err));
        output.print(GuaranteeText.table(report), GuaranteeText.json(report));
        chart.write(() -> GuaranteeSvg.draw(report));
        return report.misses().isEmpty() ? 0 : 1;
    }
}
