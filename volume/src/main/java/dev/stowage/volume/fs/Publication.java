package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.E2BIG;
import static dev.stowage.volume.fs.FsException.Code.EBUSY;
import static dev.stowage.volume.fs.FsException.Code.ECANCELED;
import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.EISDIR;
import static dev.stowage.volume.fs.FsException.Code.ENOENT;
import static dev.stowage.volume.fs.FsException.Code.ENOTDIR;
import static dev.stowage.volume.fs.FsException.Code.EOPNOTSUPP;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.fs.Manifest.Expected;
import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Gang;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Keys;
import dev.stowage.volume.meta.Transaction;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Draft;
import dev.stowage.volume.session.Survey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** One attempt to draft a manifest as a gang, whose transactions follow its entries. Used under the monitor. */
final class Publication {
    /** Half of what a log entry holds, which leaves room for the gangs that share its batch. */
    private static final int MOST_GANG_BYTES = 16 << 20;

    private static final byte[] NOTHING = {};

    private final Draft draft;
    private final Names names;
    private final OpenFiles open;
    private final Access access;
    private final long folder;
    private final Set<Long> writing;
    private final Survey.Result survey;
    /** The directories whose paths the gang already depends on. */
    private final Map<String, Long> directories = new HashMap<>();

    private final List<Change> changes = new ArrayList<>();
    private long bytes;

    Publication(Draft draft, Names names, OpenFiles open, Access access, long folder, Survey.Result survey) {
        this.draft = draft;
        this.names = names;
        this.open = open;
        this.access = access;
        this.folder = folder;
        this.writing = new HashSet<>(survey.writing());
        this.writing.addAll(open.writable());
        this.survey = survey;
    }

    /**
     * Gives the changes that it drafted.
     *
     * @throws Refusal with every entry that cannot be carried out
     */
    List<Change> draft(List<Manifest.Entry> entries) {
        Map<Integer, FsException.Code> refused = new HashMap<>();
        for (int i = 0; i < entries.size(); i++) {
            try {
                draft(entries.get(i));
            } catch (FsException e) {
                refused.put(i, e.code());
                draft.startOver();
            }
            endTransaction();
            E2BIG.throwIf(bytes > MOST_GANG_BYTES);
        }
        if (!refused.isEmpty()) {
            throw new Refusal(refused);
        }
        return changes;
    }

    private void endTransaction() {
        Transaction transaction = draft.next();
        changes.addAll(transaction.changes());
        Encoder encoded = new Encoder();
        new Gang(0, List.of(transaction)).encode(encoded);
        bytes += encoded.size();
    }

    private void draft(Manifest.Entry entry) {
        switch (entry) {
            case Manifest.MakeDirectory(Manifest.Path path, int mode) -> makeDirectory(path, mode);
            case Manifest.RemoveDirectory(Manifest.Path path) -> removeDirectory(path);
            case Manifest.Move move -> move(move);
            case Manifest.Delete delete -> {
                Inode parent = directory(delete.path().parent());
                if (replaced(parent, delete).isPresent()) {
                    names.remove(draft, parent.number(), delete.path().name(), false);
                }
            }
            case Manifest.MakeOutside file -> makeOutside(file);
        }
    }

    private void makeDirectory(Manifest.Path path, int mode) {
        Inode parent = directory(path.parent());
        if (find(parent, path).filter(Inode::isDirectory).isEmpty()) {
            make(parent, path, Inode.DIRECTORY | mode);
        }
    }

    private void removeDirectory(Manifest.Path path) {
        Optional<Inode> parent = findDirectory(path.parent());
        Inode directory = parent.flatMap(found -> find(found, path)).orElse(null);
        if (directory != null && draft.view().isEmptyUnder(draft.tree().of(Tree.Table.ENTRIES, directory.number()))) {
            access.requireRemovable(parent.orElseThrow(), directory);
            names.remove(draft, parent.orElseThrow().number(), path.name(), true);
            directories.remove(path.text());
        }
    }

    private void move(Manifest.Move move) {
        Inode from = directory(move.from().parent());
        Inode file = expect(from, move.from(), move.moved()).orElseThrow(ENOENT::exception);
        Inode to = directory(move.path().parent());
        Optional<Inode> target = replaced(to, move);
        EINVAL.throwIf(target.filter(old -> old.number() == file.number()).isPresent());
        access.requireRemovable(from, file);
        access.require(to, Access.WRITE | Access.SEARCH);
        names.rename(
                draft,
                from.number(),
                move.from().name(),
                to.number(),
                move.path().name(),
                Names.RenameMode.REPLACE);
        // The version that the caller saw stays the file's, so a later change cannot be taken for this one.
        requireVersion(file);
        draft.set(file.number(), Inode.CTIME, file.get(Inode.CTIME));
        // Whoever opens the old file by a cached name must look the name up again, or would write into nothing.
        target.filter(old -> old.type() == Inode.REGULAR).ifPresent(old -> open.forget(old.number()));
    }

    private void makeOutside(Manifest.MakeOutside file) {
        Inode parent = directory(file.path().parent());
        boolean first = file.data().length() > 0 && !draft.view().has(Keys.HAS_OUTSIDE);
        EOPNOTSUPP.throwIf(first && survey.outdated());
        EBUSY.throwIf(first && !survey.complete());
        if (replaced(parent, file).isPresent()) {
            names.remove(draft, parent.number(), file.path().name(), false);
            endTransaction();
        }
        long number = make(parent, file.path(), Inode.REGULAR | file.mode());
        if (first) {
            draft.put(Keys.HAS_OUTSIDE, NOTHING);
        }
        if (file.data().length() > 0) {
            draft.change(new Change.Write(draft.tree(), number, Change.Write.APPEND, file.data()));
        }
        draft.set(number, Inode.MTIME, file.mtime());
        file.attributes()
                .forEach((name, value) -> draft.put(
                        draft.tree().attribute(number, name.getBytes(ISO_8859_1)), value.getBytes(ISO_8859_1)));
    }

    private long make(Inode parent, Manifest.Path path, int mode) {
        access.require(parent, Access.WRITE | Access.SEARCH);
        return names.make(draft, access.caller(), parent.number(), path.name(), mode, 0, NOTHING);
    }

    /** The file that an entry takes away, once it is known that it may. */
    private Optional<Inode> replaced(Inode parent, Manifest.Replacing entry) {
        Optional<Inode> target = expect(parent, entry.path(), entry.expected());
        target.ifPresent(file -> {
            access.requireRemovable(parent, file);
            // A node that did not answer may be writing it.
            EBUSY.throwIf(writing.contains(file.number()) || (file.type() == Inode.REGULAR && !survey.complete()));
        });
        return target;
    }

    private Optional<Inode> expect(Inode parent, Manifest.Path path, Expected expected) {
        Optional<Inode> found = find(parent, path);
        EISDIR.throwIf(found.filter(Inode::isDirectory).isPresent());
        switch (expected) {
            case Expected.Any _ -> {}
            case Expected.Absent _ -> ECANCELED.throwIf(found.isPresent());
            case Expected.Version version ->
                requireVersion(found.filter(file -> Expected.Version.of(file).equals(version))
                        .orElseThrow(ECANCELED::exception));
        }
        return found;
    }

    private void requireVersion(Inode file) {
        for (int field : List.of(Inode.SIZE, Inode.MTIME, Inode.CTIME)) {
            draft.requireField(file.number(), field, file.get(field), file.get(field));
        }
    }

    private Inode directory(String path) {
        return findDirectory(path).orElseThrow(ENOENT::exception);
    }

    private Optional<Inode> findDirectory(String path) {
        Long known = path.isEmpty() ? Long.valueOf(folder) : directories.get(path);
        if (known != null) {
            return draft.inode(known);
        }
        Optional<Inode> at = draft.inode(folder);
        for (int end = 0; at.isPresent() && end < path.length(); ) {
            int slash = path.indexOf('/', end + 1);
            end = slash < 0 ? path.length() : slash;
            at = find(at.get(), new Manifest.Path(path.substring(0, end)));
            ENOTDIR.throwIf(at.filter(found -> !found.isDirectory()).isPresent());
        }
        at.ifPresent(found -> directories.put(path, found.number()));
        return at;
    }

    private Optional<Inode> find(Inode parent, Manifest.Path path) {
        access.require(parent, Access.SEARCH);
        return Names.find(draft, parent.number(), path.name()).map(entry -> {
            draft.seal(entry.inode());
            return Inodes.get(draft, entry.inode());
        });
    }
}
