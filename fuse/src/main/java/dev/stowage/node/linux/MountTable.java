package dev.stowage.node.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** This process's mounts at one moment. Reading them asks no file system anything, so a dead mount cannot stall it. */
public record MountTable(List<Entry> entries) {
    /** One mount, which shows the folder {@code root} of its file system at {@code path}. */
    public record Entry(Path path, String root, String source, List<String> options) {}

    public static MountTable read() throws IOException {
        return parse(mountinfo());
    }

    /** The major and minor number of the last mount of a source. */
    static Optional<String> newestDevice(String source) throws IOException {
        return mountinfo()
                .lines()
                .filter(line -> parseLine(line).source().equals(source))
                .map(line -> line.split(" ", -1)[2])
                .reduce((_, later) -> later);
    }

    private static String mountinfo() throws IOException {
        return new String(Files.readAllBytes(Path.of("/proc/self/mountinfo")), UTF_8);
    }

    static MountTable parse(String mountinfo) {
        return new MountTable(mountinfo.lines().map(MountTable::parseLine).toList());
    }

    private static Entry parseLine(String line) {
        List<String> fields = List.of(line.split(" ", -1));
        int separator = fields.indexOf("-");
        return new Entry(
                Path.of(unescape(fields.get(4))),
                unescape(fields.get(3)),
                unescape(fields.get(separator + 2)),
                List.of(fields.get(5).split(",", -1)));
    }

    private static String unescape(String field) {
        return field.replace("\\040", " ")
                .replace("\\011", "\t")
                .replace("\\012", "\n")
                .replace("\\134", "\\");
    }

    /** The topmost mount on a folder. */
    public Optional<Entry> at(Path path) {
        return entries.reversed().stream()
                .filter(entry -> entry.path().equals(path))
                .findFirst();
    }

    public List<Entry> from(String source) {
        return entries.stream().filter(entry -> entry.source().equals(source)).toList();
    }
}
