package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.localceph.StepFailedException;
import dev.stowage.volume.VolumeException;
import dev.stowage.volume.codec.CorruptDataException;
import dev.stowage.volume.session.UnavailableException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

/** The entry point. Results go to standard output; progress and errors go to standard error. */
@Command(
        name = "stowage",
        description = "Shared Kubernetes volumes on Ceph, readable at a promised rate from every site.",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        subcommands = {
            PlanCommand.class,
            VolumeCommand.class,
            SyncCommand.class,
            DoctorCommand.class,
            ImageCommand.class,
            ArchiveCommand.class,
            CompletionCommand.class,
            CacheCommand.class,
            SandboxCommand.class,
            DemoCommand.class,
            PortalCommand.class,
            TestCommand.class,
            NetworkCommand.class,
            SimulateCommand.class,
            BenchCommand.class,
        })
public final class Main {
    static final int BAD_INPUT = 2;

    /** Apart from 1, which {@code plan} keeps for a rejection. */
    static final int INTERNAL_ERROR = 3;

    private final InputStream standardInput;

    private Main(InputStream standardInput) {
        this.standardInput = standardInput;
    }

    public static void main(String[] args) {
        System.exit(run(
                System.in,
                new PrintWriter(System.out, true, StandardCharsets.UTF_8),
                new PrintWriter(System.err, true, StandardCharsets.UTF_8),
                args));
    }

    static int run(InputStream in, PrintWriter out, PrintWriter err, String... args) {
        int exitCode = new CommandLine(new Main(in))
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExecutionExceptionHandler((failure, _, _) -> report(failure, err))
                .execute(args);
        out.flush();
        err.flush();
        return exitCode;
    }

    InputStream standardInput() {
        return standardInput;
    }

    private static int report(Exception failure, PrintWriter err) {
        if (failure instanceof InputException) {
            String.valueOf(failure.getMessage()).lines().forEach(line -> err.println("error: " + line));
            return BAD_INPUT;
        }
        if (failure instanceof StepFailedException
                || failure instanceof ObjectStoreException
                || failure instanceof VolumeException
                || failure instanceof UnavailableException
                || failure instanceof CorruptDataException) {
            err.println("error: " + failure.getMessage());
            return CommandLine.ExitCode.SOFTWARE;
        }
        failure.printStackTrace(err);
        return INTERNAL_ERROR;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "stowage "
                        + Objects.requireNonNullElse(
                                Objects.requireNonNull(Main.class.getPackage()).getImplementationVersion(),
                                "(not packaged)")
            };
        }
    }
}
