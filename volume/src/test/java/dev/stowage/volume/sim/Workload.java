package dev.stowage.volume.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stowage.volume.Shell;
import dev.stowage.volume.TestStore;
import dev.stowage.volume.fs.FsException;
import dev.stowage.volume.fs.Names;
import dev.stowage.volume.fs.Sources;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.RangeLock;
import dev.stowage.volume.meta.Tree;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** What the simulated programs do, and what they hold the volume to. */
final class Workload {
    private static final int SLOT_BYTES = 700;
    private static final int RECORD_BYTES = 16;

    private final Simulator simulator;
    private final List<Node> nodes;
    private final Map<Node, History> documents = new HashMap<>();
    private final Map<Node, History> slots = new HashMap<>();
    private final Map<Long, Promise> appended = new TreeMap<>();
    private final Map<Integer, Promise> races = new TreeMap<>();
    private final List<Promise> unmet;
    private long appendsBegun;
    private long counted;
    private long incrementsBegun;

    /** Something that a node acknowledged. One that was not synced may go if the node later loses or reports it. */
    private record Promise(Node node, long at, boolean synced, String what) {}

    /** The versions of something that one node writes. */
    private static final class History {
        long begun;
        final NavigableMap<Long, Promise> promised = new TreeMap<>();

        History copy() {
            History copy = new History();
            copy.promised.putAll(promised);
            return copy;
        }
    }

    Workload(Simulator simulator, List<Node> nodes) {
        this(simulator, nodes, new ArrayList<>());
    }

    private Workload(Simulator simulator, List<Node> nodes, List<Promise> unmet) {
        this.unmet = unmet;
        this.simulator = simulator;
        this.nodes = nodes;
    }

    void prepare(Shell shell) {
        for (Node node : nodes) {
            documents.put(node, new History());
            slots.put(node, new History());
            shell.write(node.name, 0, document(node, 0));
            shell.write("slots", (long) nodes.indexOf(node) * SLOT_BYTES, versioned(0, 0, SLOT_BYTES));
        }
        shell.write("appends", 0, new byte[0]);
        shell.write("counter", 0, new byte[8]);
        List.of("races", "t0", "t1", "t2").forEach(shell::mkdir);
    }

    /** Things that only one program of a node does, because it is their only writer. */
    void writeSomething(Program program) {
        switch (simulator.random().nextInt(4)) {
            case 0 -> replaceDocument(program);
            case 2 -> publishDocument(program);
            case 1 -> overwriteSlot(program);
            default -> append(program);
        }
    }

    void doSomething(Program program) {
        Node other = nodes.get(simulator.random().nextInt(nodes.size()));
        switch (simulator.random().nextInt(7)) {
            case 0, 1 -> readDocument(program, other);
            case 2 -> readSlot(program, other);
            case 3 -> readAppends(program);
            case 4 -> increment(program);
            case 5 -> race(program);
            default -> moveDirectory(program);
        }
    }

    /** The promises so far, which a snapshot that is asked for now must keep. */
    Workload promisedSoFar() {
        Workload past = new Workload(simulator, nodes, unmet);
        for (Node node : nodes) {
            past.documents.put(node, documents.get(node).copy());
            past.slots.put(node, slots.get(node).copy());
        }
        past.appended.putAll(appended);
        return past;
    }

    void forgetUnsynced() {
        Stream.concat(documents.values().stream(), slots.values().stream())
                .forEach(history -> history.promised.values().removeIf(promise -> !promise.synced()));
        appended.values().removeIf(promise -> !promise.synced());
    }

    void readAll(Program program) {
        nodes.forEach(node -> readDocument(program, node));
        nodes.forEach(node -> readSlot(program, node));
        readAppends(program);
    }

    /** Reads everything once more, and judges the promises that were found unmet. */
    void verify(Program program) {
        readAll(program);
        increment(program);
        for (Promise promise : unmet) {
            assertThat(!promise.synced() && promise.node().lastLoss >= promise.at())
                    .as("excuse for losing %s", promise)
                    .isTrue();
        }
    }

    private void replaceDocument(Program program) {
        Node node = program.node;
        long version = ++documents.get(node).begun;
        long began = simulator.now();
        String draft = node.name + ".draft" + version;
        Program.Open file = program.create(draft);
        byte[] content = document(node, version);
        for (int at = 0; at < content.length; at += 50_000) {
            program.write(file, at, Arrays.copyOfRange(content, at, Math.min(content.length, at + 50_000)));
        }
        program.flush(file);
        program.run((files, caller) -> files.names()
                .rename(
                        caller,
                        Tree.ROOT,
                        Shell.name(draft),
                        Tree.ROOT,
                        Shell.name(node.name),
                        Names.RenameMode.REPLACE));
        documents.get(node).promised.put(version, promise(program, file, began, "document " + version));
    }

    /** Replaces the document with a lazy file, in a gang that fails if it is carried out twice. */
    private void publishDocument(Program program) {
        Node node = program.node;
        long version = ++documents.get(node).begun;
        long began = simulator.now();
        String draft = node.name + ".draft" + version;
        String manifest = Shell.fields(
                        "outside", draft, "-", document(node, version).length, 1, "644", nodes.indexOf(node), version)
                + Shell.fields("move", draft, "*", node.name, "*");
        String once = Shell.fields("outside", draft + ".once", "-", 0, 1, "644", node.name, "");
        try {
            program.run((files, caller) -> new Shell(files).publish(caller, manifest + once));
        } catch (FsException e) {
            // A session was replaced under the request, or the last writer has not yet released the document.
            assertThat(e.code()).isIn(FsException.Code.EIO, FsException.Code.EBUSY);
            return;
        }
        documents.get(node).promised.put(version, new Promise(node, began, false, "lazy document " + version));
    }

    /** The source of lazy documents, which is slow and now and then fails. */
    static Sources source(Simulator simulator) {
        return (writer, version, offset, length) -> {
            simulator.sleep(simulator.upTo(Duration.ofMillis(30)));
            if (simulator.random().nextInt(10) == 0) {
                throw new Sources.Failure("Throttled.", false);
            }
            return Arrays.copyOfRange(
                    document(Integer.parseInt(writer), Long.parseLong(version)), (int) offset, (int) offset + length);
        };
    }

    private void readDocument(Program program, Node writer) {
        NavigableMap<Long, Promise> due = new TreeMap<>(documents.get(writer).promised);
        Program.Open file = program.open(writer.name, false);
        // Long enough, now and then, for the file to be replaced and its blocks condemned.
        simulator.sleep(simulator.upTo(Duration.ofMillis(simulator.random().nextInt(12) == 0 ? 8000 : 10)));
        byte[] content = program.read(file);
        assertThat(content.length).as("size of %s's document", writer.name).isGreaterThanOrEqualTo(8);
        long version = ByteBuffer.wrap(content).getLong();
        assertThat(Arrays.equals(content, document(writer, version)))
                .as("%s's document %d is whole", writer.name, version)
                .isTrue();
        unmet.addAll(due.tailMap(version, false).values());
    }

    private void overwriteSlot(Program program) {
        long version = ++slots.get(program.node).begun;
        long began = simulator.now();
        Program.Open file = program.open("slots", true);
        program.write(file, (long) nodes.indexOf(program.node) * SLOT_BYTES, versioned(0, version, SLOT_BYTES));
        program.flush(file);
        slots.get(program.node).promised.put(version, promise(program, file, began, "slot " + version));
    }

    private void readSlot(Program program, Node writer) {
        NavigableMap<Long, Promise> due = new TreeMap<>(slots.get(writer).promised);
        int from = nodes.indexOf(writer) * SLOT_BYTES;
        byte[] slot = Arrays.copyOfRange(program.read(program.open("slots", false)), from, from + SLOT_BYTES);
        long version = ByteBuffer.wrap(slot).getLong();
        assertThat(slot).isEqualTo(versioned(0, version, SLOT_BYTES));
        unmet.addAll(due.tailMap(version, false).values());
    }

    private void append(Program program) {
        long record = ++appendsBegun;
        long began = simulator.now();
        Program.Open file = program.open("appends", true);
        program.write(file, Change.Write.APPEND, versioned(1, record, RECORD_BYTES));
        program.flush(file);
        appended.put(record, promise(program, file, began, "record " + record));
    }

    private void readAppends(Program program) {
        Map<Long, Promise> due = new TreeMap<>(appended);
        Program.Open file = program.open("appends", false);
        byte[] all = new byte[1 << 16];
        int length = program.call(
                (files, _) -> files.reads().read(file.handle(), file.inode(), 0, MemorySegment.ofArray(all)));
        Set<Long> seen = new HashSet<>();
        for (int at = 0; at < length; at += RECORD_BYTES) {
            long record = ByteBuffer.wrap(all).getLong(at);
            if (!seen.add(record)
                    || !Arrays.equals(
                            all, at, at + RECORD_BYTES, versioned(1, record, RECORD_BYTES), 0, RECORD_BYTES)) {
                throw new AssertionError("Record " + record + " is doubled or damaged.");
            }
        }
        due.keySet().removeAll(seen);
        unmet.addAll(due.values());
    }

    private void increment(Program program) {
        Program.Open file = program.open("counter", true);
        RangeLock lock = new RangeLock(simulator.random().nextLong(), file.handle(), false, true, 0, 7, 1);
        long patience = simulator.now() + Duration.ofSeconds(30).toNanos();
        program.run((files, _) -> files.locks().awaitLock(file.inode(), lock, () -> simulator.now() > patience));
        long before = counted;
        long value = ByteBuffer.wrap(program.read(file)).getLong();
        assertThat(value).as("the counter").isBetween(before, incrementsBegun++);
        program.write(file, 0, ByteBuffer.allocate(8).putLong(value + 1).array());
        program.sync(file);
        assertThat(value + 1).as("an increment under the lock").isGreaterThan(before);
        assertThat(counted).as("another's increment under this lock").isNotEqualTo(value + 1);
        counted = Math.max(counted, value + 1);
        program.run((files, _) -> files.locks().unlock(file.inode(), lock));
    }

    /** Everyone wants the name of the present second. */
    private void race(Program program) {
        int second = (int) (simulator.now() / 2_000_000_000L);
        long began = simulator.now();
        long parent = program.call((files, _) -> new Shell(files).stat("races")).number();
        if (refused(
                () -> program.run((files, caller) ->
                        files.names().make(caller, parent, Shell.name("r" + second), Inode.DIRECTORY, 0)),
                FsException.Code.EEXIST)) {
            return;
        }
        Optional.ofNullable(races.put(second, new Promise(program.node, began, false, "name " + second)))
                .ifPresent(unmet::add);
    }

    private void moveDirectory(Program program) {
        Map<String, long[]> places = program.call((files, _) -> {
            Map<String, long[]> found = new TreeMap<>();
            locate(new Shell(files), Tree.ROOT, found);
            return found;
        });
        String moved = "t" + simulator.random().nextInt(3);
        long[] into = places.get("t" + simulator.random().nextInt(4));
        if (places.containsKey(moved)) {
            refused(
                    () -> program.run((files, caller) -> files.names()
                            .rename(
                                    caller,
                                    places.get(moved)[0],
                                    Shell.name(moved),
                                    into == null ? Tree.ROOT : into[1],
                                    Shell.name(moved),
                                    Names.RenameMode.REPLACE)),
                    FsException.Code.EINVAL,
                    FsException.Code.ENOENT);
        }
    }

    /** Notes the parent and the inode of each movable directory. */
    private static void locate(Shell shell, long directory, Map<String, long[]> found) {
        for (String name : List.of("t0", "t1", "t2")) {
            shell.files().directories().lookup(directory, Shell.name(name)).ifPresent(inode -> {
                if (found.put(name, new long[] {directory, inode.number()}) == null) {
                    locate(shell, inode.number(), found);
                }
            });
        }
    }

    private static boolean refused(Runnable request, FsException.Code... expected) {
        try {
            request.run();
            return false;
        } catch (FsException e) {
            if (!List.of(expected).contains(e.code())) {
                throw e;
            }
            return true;
        }
    }

    private Promise promise(Program program, Program.Open file, long began, String what) {
        boolean synced = simulator.random().nextInt(4) == 0;
        if (synced) {
            program.sync(file);
        }
        return new Promise(program.node, began, synced, what + " of " + program.node.name);
    }

    private byte[] document(Node node, long version) {
        return document(nodes.indexOf(node), version);
    }

    private static byte[] document(int writer, long version) {
        int[] sizes = {8, 200, 3000, 20_000, 40_000, 170_000};
        return versioned(2L + writer, version, sizes[Math.floorMod(version * 7 + writer, sizes.length)]);
    }

    private static byte[] versioned(long kind, long version, int length) {
        return ByteBuffer.wrap(TestStore.bytes(kind << 32 | version, length))
                .putLong(version)
                .array();
    }
}
