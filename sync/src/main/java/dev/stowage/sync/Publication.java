package dev.stowage.sync;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import dev.stowage.sync.Tree.Folder;
import dev.stowage.sync.Tree.Status;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * One call of {@link Side#publish} on a Stowage mount. The mount applies a list of commands whole or not at all, and
 * names those that it refused; outside a gang, the list is sent again without them.
 */
final class Publication {
    private static final Pattern VERSION = Pattern.compile("\\d+:\\d+:-?\\d+:-?\\d+");

    private final Tree tree;
    private final Staging staging;
    private final String sourceId;
    private final Map<String, Origin> origins;
    private final Map<String, Status> staged = new HashMap<>();
    private final Map<String, Outcome> outcomes = new HashMap<>();
    private final Set<String> keptFolders = new HashSet<>();

    private record Command(String verb, String path, List<String> fields) {}

    /** @param origins of the lazy files among the changes, by path */
    Publication(Tree tree, Staging staging, String sourceId, Map<String, Origin> origins) {
        this.tree = tree;
        this.staging = staging;
        this.sourceId = sourceId;
        this.origins = origins;
    }

    List<Outcome> publish(List<Change> changes, boolean gang) throws IOException {
        for (Change change : changes) {
            inspect(change);
        }
        while (!gang || outcomes.isEmpty()) {
            List<Change> open = changes.stream()
                    .filter(change -> !outcomes.containsKey(change.path()))
                    .toList();
            if (open.isEmpty()) {
                break;
            }
            attempt(open);
        }
        return changes.stream()
                .map(change -> outcomes.getOrDefault(change.path(), new Outcome.Stale()))
                .toList();
    }

    private void inspect(Change change) throws IOException {
        Optional<String> fault = Names.fault(change.path());
        String expected = change.expected();
        if (fault.isPresent()) {
            outcomes.put(change.path(), new Outcome.Refused(fault.get()));
        } else if (expected != null && !VERSION.matcher(expected).matches()) {
            outcomes.put(change.path(), new Outcome.Stale());
        } else if (change instanceof Change.Put put && !origins.containsKey(put.path())) {
            staging.whole(put.upload())
                    .ifPresentOrElse(
                            status -> staged.put(put.path(), status),
                            () -> outcomes.put(put.path(), new Outcome.Stale()));
        }
    }

    /** Settles at least one change, or gives up removing one folder. */
    private void attempt(List<Change> changes) throws IOException {
        List<Command> commands = commands(changes);
        List<String> refusals = send(commands);
        if (refusals.isEmpty()) {
            tree.sync("");
            for (Change change : changes) {
                outcomes.put(change.path(), new Outcome.Done(version(change)));
            }
        }
        for (String refusal : refusals) {
            int index = Integer.parseInt(refusal.substring(0, refusal.indexOf(' ')));
            Outcome outcome = outcome(refusal.substring(refusal.indexOf(' ') + 1));
            if (index < 0) {
                changes.forEach(change -> outcomes.put(change.path(), outcome));
                continue;
            }
            Command command = commands.get(index);
            switch (command.verb()) {
                case "rmdir" -> keptFolders.add(command.path());
                case "mkdir" ->
                    changes.stream()
                            .filter(change -> change.path().startsWith(command.path() + "/"))
                            .forEach(change -> outcomes.putIfAbsent(change.path(), outcome));
                default -> outcomes.putIfAbsent(command.path(), outcome);
            }
        }
    }

    private List<Command> commands(List<Change> changes) throws IOException {
        List<Command> deletions = new ArrayList<>();
        List<Command> puts = new ArrayList<>();
        NavigableSet<String> emptied = new TreeSet<>();
        NavigableSet<String> needed = new TreeSet<>();
        for (Change change : changes) {
            String path = change.path();
            switch (change) {
                case Change.Delete delete -> {
                    deletions.add(new Command("delete", path, List.of(path, delete.expected())));
                    emptied.addAll(Names.ancestors(path));
                }
                case Change.Put put -> {
                    puts.add(command(put));
                    needed.addAll(Names.ancestors(path));
                    if (put.expected() == null && isFolder(path)) {
                        emptied.add(path);
                    }
                }
            }
        }
        List<Command> commands = new ArrayList<>(deletions);
        for (String folder : emptied.descendingSet()) {
            if (!needed.contains(folder) && !keptFolders.contains(folder)) {
                commands.add(new Command("rmdir", folder, List.of(folder)));
            }
        }
        int mode = Tree.status(tree.root()).map(Status::mode).orElse(0) & 02777;
        for (String folder : needed) {
            commands.add(new Command("mkdir", folder, List.of(folder, Integer.toOctalString(mode | 0700))));
        }
        commands.addAll(puts);
        return commands;
    }

    private boolean isFolder(String path) throws IOException {
        return Files.isDirectory(tree.resolve(path), LinkOption.NOFOLLOW_LINKS);
    }

    private Command command(Change.Put put) {
        Upload upload = put.upload();
        String expected = Objects.requireNonNullElse(put.expected(), "-");
        Origin origin = origins.get(put.path());
        if (origin == null) {
            String version = requireNonNull(staged.get(put.path())).version();
            return new Command("move", put.path(), List.of(Staging.path(upload), version, put.path(), expected));
        }
        return new Command(
                "outside",
                put.path(),
                List.of(
                        put.path(),
                        expected,
                        Long.toString(upload.size()),
                        Long.toString(Tree.nanos(upload.modified())),
                        Integer.toOctalString(upload.mode()),
                        sourceId,
                        origin.reference()));
    }

    /** The mount's move keeps a version. A lazy file that was written at once gets one that matches nothing. */
    private String version(Change change) throws IOException {
        if (!(change instanceof Change.Put put)) {
            return "";
        }
        Upload upload = put.upload();
        Optional<Status> status = origins.containsKey(upload.path())
                ? Tree.status(tree.resolve(upload.path()))
                        .filter(now ->
                                now.size() == upload.size() && now.modified().equals(upload.modified()))
                : Optional.ofNullable(staged.get(upload.path()));
        return status.map(Status::version).orElse("");
    }

    /** Returns a line {@code INDEX CODE} for each refused command, and none if all were applied. */
    private List<String> send(List<Command> commands) throws IOException {
        var text = new StringBuilder();
        for (Command command : commands) {
            text.append(command.verb()).append('\0');
            command.fields().forEach(field -> text.append(field).append('\0'));
        }
        byte[] value = text.toString().getBytes(UTF_8);
        String id = UUID.randomUUID().toString();
        try (Folder folder = tree.make(Staging.FOLDER)) {
            if (value.length >= MountAttributes.LONGEST_VALUE_BYTES) {
                try (OutputStream list = Channels.newOutputStream(folder.open(id, CREATE_NEW, WRITE))) {
                    list.write(value);
                }
                value = ("list\0" + Staging.FOLDER + "/" + id + "\0").getBytes(UTF_8);
            }
            try {
                MountAttributes.write(tree.root(), "publish." + id, value);
                return List.of();
            } catch (IOException e) {
                return refusals(id, e);
            } finally {
                folder.deleteIfExists(id);
            }
        }
    }

    private List<String> refusals(String id, IOException failure) throws UnavailableException {
        try {
            List<String> lines =
                    MountAttributes.read(tree.root(), "publish." + id).lines().toList();
            if (!lines.isEmpty() && !lines.contains("-1 EIO")) {
                return lines;
            }
        } catch (IOException e) {
            failure.addSuppressed(e);
        }
        throw new UnavailableException(
                "The volume did not say whether it published the files: " + Failures.describe(failure), failure);
    }

    private static Outcome outcome(String code) {
        return switch (code) {
            case "ECANCELED", "EBUSY", "ENOENT", "EAGAIN" -> new Outcome.Stale();
            case "EACCES", "EPERM" -> new Outcome.Refused("permission denied");
            case "ENOTDIR", "EEXIST" -> new Outcome.Refused("a file or a link is in the way of its folder");
            case "EISDIR" -> new Outcome.Refused("a folder of that name is in the way");
            case "ENOSPC" -> new Outcome.Refused("the volume is full");
            case "E2BIG" -> new Outcome.Refused("too many files and folders for one step");
            case "EOPNOTSUPP" -> new Outcome.Refused("lazy files must wait until every agent is upgraded");
            default -> new Outcome.Refused("the volume refused it with " + code);
        };
    }
}
