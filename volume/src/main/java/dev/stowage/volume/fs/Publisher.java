package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.E2BIG;
import static dev.stowage.volume.fs.FsException.Code.EAGAIN;
import static dev.stowage.volume.fs.FsException.Code.ECANCELED;
import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.ENOENT;
import static dev.stowage.volume.fs.FsException.Code.ENOTDIR;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.platform.Budget;
import dev.stowage.volume.session.Context;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.Survey;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Carries out a manifest below a folder, whole or not at all. */
record Publisher(
        Context context,
        FileSystem files,
        Ledger ledger,
        Requests requests,
        OpenFiles open,
        Writers writers,
        Consequences consequences,
        Budget budget) {
    /** A list is in memory as bytes, as text, as entries and as a gang. */
    private static final int COPIES_OF_A_LIST = 4;

    /** Fails with a {@link Refusal} or an {@link FsException}. */
    void publish(Caller caller, long folder, byte[] value) {
        // A predecessor's publication may have deleted the very list.
        if (requests.earlierResult(caller).isEmpty()) {
            Access access = new Access(caller, files.group());
            ENOTDIR.throwIf(!files.attributes().get(folder).isDirectory());
            Manifest.listIn(value)
                    .ifPresentOrElse(list -> commitList(access, folder, list), () -> commit(access, folder, value));
        }
        if (caller.resent()) {
            consequences.entryChanged(folder);
        }
        consequences.awaitCachesDropped();
    }

    private void commitList(Access access, long folder, Manifest.Path path) {
        Inode list = find(access, folder, path).orElseThrow(ENOENT::exception);
        access.require(list, Access.READ);
        EINVAL.throwIf(list.type() != Inode.REGULAR);
        E2BIG.throwIf(list.size() > Manifest.MOST_BYTES);
        String user = "lists of " + context.layouts().store().id();
        long bytes = COPIES_OF_A_LIST * list.size();
        EAGAIN.throwIf(!budget.take(user, bytes, context.tuning().patience()));
        try {
            commit(access, folder, read(access.caller(), list));
        } finally {
            budget.giveBack(user, bytes);
        }
    }

    private void commit(Access access, long folder, byte[] manifest) {
        List<Manifest.Entry> entries = Manifest.parse(manifest);
        Survey.Result survey = survey(folder, entries);
        List<Change> made = new ArrayList<>();
        requests.run(access.caller(), draft -> {
            made.clear();
            made.addAll(new Publication(draft, files.names(), open, access, folder, survey).draft(entries));
        });
        // The kernel knows as little of these changes as of another node's.
        made.forEach(consequences::changed);
    }

    private Survey.Result survey(long folder, List<Manifest.Entry> entries) {
        Set<Long> targets = new TreeSet<>();
        for (Manifest.Entry entry : entries) {
            if (entry instanceof Manifest.Replacing replacing) {
                switch (replacing.expected()) {
                    case Manifest.Expected.Absent _ -> {}
                    case Manifest.Expected.Version version -> targets.add(version.inode());
                    case Manifest.Expected.Any _ ->
                        find(new Access(Caller.ROOT, files.group()), folder, replacing.path())
                                .ifPresent(file -> targets.add(file.number()));
                }
            }
        }
        boolean changesFormat = entries.stream().anyMatch(Manifest.MakeOutside.class::isInstance)
                && !ledger.read(state -> state.view().has(Keys.HAS_OUTSIDE));
        return targets.isEmpty() && !changesFormat ? new Survey.Result(Set.of(), true, false) : writers.among(targets);
    }

    private byte[] read(Caller caller, Inode list) {
        byte[] bytes = new byte[(int) list.size()];
        long handle = files.open(caller, list.number(), false);
        try {
            ECANCELED.throwIf(
                    files.reads().read(handle, list.number(), 0, MemorySegment.ofArray(bytes)) < bytes.length);
            return bytes;
        } finally {
            files.release(handle, list.number());
        }
    }

    private Optional<Inode> find(Access access, long folder, Manifest.Path path) {
        Optional<Inode> at = Optional.of(files.attributes().get(folder));
        for (String name : path.text().split("/", -1)) {
            at = at.filter(parent -> parent.isDirectory() && name.length() <= Limits.NAME_BYTES)
                    .flatMap(parent -> {
                        access.require(parent, Access.SEARCH);
                        return files.directories().lookup(parent.number(), name.getBytes(ISO_8859_1));
                    });
        }
        return at;
    }
}
