package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.E2BIG;
import static dev.stowage.volume.fs.FsException.Code.EEXIST;
import static dev.stowage.volume.fs.FsException.Code.EFBIG;
import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.EISDIR;
import static dev.stowage.volume.fs.FsException.Code.ENODATA;
import static dev.stowage.volume.fs.FsException.Code.ENOSPC;
import static dev.stowage.volume.fs.FsException.Code.EOPNOTSUPP;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stowage.volume.meta.Change;
import dev.stowage.volume.meta.Inode;
import dev.stowage.volume.meta.Tree;
import dev.stowage.volume.session.Draft;
import dev.stowage.volume.session.Ledger;
import dev.stowage.volume.session.State;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** An inode's attributes, plain and extended. */
public final class Attributes {
    /** Stands for the present time in {@link #set}. */
    public static final long NOW = Long.MIN_VALUE;

    private static final List<String> NAMESPACES = List.of("user.", "trusted.", "security.");

    /** The mount has one label for all its files. Told so, {@code ls -l} stops asking for each one's. */
    private static final byte[] SELINUX_LABEL = "security.selinux".getBytes(ISO_8859_1);

    private final Ledger ledger;
    private final Requests requests;
    private final Steps steps;
    private final MountGroup group;

    Attributes(Ledger ledger, Requests requests, MountGroup group) {
        this.group = group;
        this.ledger = ledger;
        this.requests = requests;
        this.steps = new Steps(ledger);
    }

    public enum Expect {
        ANY,
        ABSENT,
        PRESENT
    }

    public Inode get(long inode) {
        return group.show(ledger.read(state -> Inodes.get(state, inode)));
    }

    /** Sets any of {@link Inode}'s mode, owner, group, size, access time and modification time. */
    public Inode set(Caller caller, long number, Map<Integer, Long> fields) {
        Long size = fields.get(Inode.SIZE);
        if (size != null && size >= 0) {
            for (long shorter : steps.cuts(number, size, Long.MAX_VALUE).reversed()) {
                setAtOnce(
                        Caller.ROOT,
                        number,
                        Map.of(Inode.SIZE, Math.min(shorter, get(number).size())));
                ledger.sync(number);
            }
        }
        return setAtOnce(caller, number, fields);
    }

    private Inode setAtOnce(Caller caller, long number, Map<Integer, Long> fields) {
        requests.run(caller, draft -> {
            draft.seal(number);
            Inode inode = Inodes.get(draft, number);
            Long size = fields.get(Inode.SIZE);
            if (size != null) {
                EISDIR.throwIf(inode.isDirectory());
                EINVAL.throwIf(inode.type() != Inode.REGULAR || size < 0);
                EFBIG.throwIf(size > Limits.FILE_BYTES);
                draft.change(new Change.Punch(draft.tree(), number, size, Long.MAX_VALUE));
                draft.set(number, Inode.MTIME, draft.now());
            }
            new TreeMap<>(fields)
                    .forEach((field, value) -> draft.set(
                            number,
                            field,
                            field == Inode.MODE ? inode.type() | (value & 07777) : value == NOW ? draft.now() : value));
            draft.set(number, Inode.CTIME, draft.now());
            group.chosen(draft, number, fields.keySet());
        });
        return get(number);
    }

    /** Takes away the bits that make a program run as its owner or group, and gives whether there were any. */
    public boolean dropSetId(long number) {
        int mode = get(number).mode();
        int bits = mode & ((mode & 010) != 0 ? 06000 : 04000);
        if (bits != 0) {
            set(Caller.ROOT, number, Map.of(Inode.MODE, (long) (mode & ~bits)));
        }
        return bits != 0;
    }

    public byte[] getExtended(long inode, byte[] name) {
        requireSupported(name);
        return ledger.read(state ->
                        Optional.ofNullable(state.view().get(state.tree().attribute(inode, name))))
                .orElseThrow(Arrays.equals(name, SELINUX_LABEL) ? EOPNOTSUPP::exception : ENODATA::exception);
    }

    public List<byte[]> listExtended(long inode) {
        return ledger.read(state -> names(state, inode));
    }

    public void setExtended(Caller caller, long inode, byte[] name, byte[] value, Expect expect) {
        requireSupported(name);
        E2BIG.throwIf(value.length > Limits.ATTRIBUTE_BYTES);
        requests.run(caller, draft -> {
            byte[] key = prepare(draft, inode, name, expect);
            int listed = names(draft, inode).stream()
                    .mapToInt(other -> other.length + 1)
                    .sum();
            ENOSPC.throwIf(!draft.view().has(key) && listed + name.length + 1 > Limits.ATTRIBUTE_BYTES);
            draft.put(key, value);
        });
    }

    public void removeExtended(Caller caller, long inode, byte[] name) {
        requireSupported(name);
        requests.run(caller, draft -> draft.delete(prepare(draft, inode, name, Expect.PRESENT)));
    }

    private static byte[] prepare(Draft draft, long inode, byte[] name, Expect expect) {
        draft.seal(inode);
        Inodes.get(draft, inode);
        byte[] key = draft.tree().attribute(inode, name);
        if (expect != Expect.ANY) {
            EEXIST.throwIf(expect == Expect.ABSENT && draft.view().has(key));
            ENODATA.throwIf(expect == Expect.PRESENT && !draft.view().has(key));
            draft.requireUnchanged(key);
        }
        draft.set(inode, Inode.CTIME, draft.now());
        return key;
    }

    private static List<byte[]> names(State state, long inode) {
        return state.view().keysUnder(state.tree().of(Tree.Table.ATTRIBUTES, inode)).stream()
                .map(Tree::nameOf)
                .toList();
    }

    /** Access control lists are refused, since nothing would enforce them. */
    private static void requireSupported(byte[] name) {
        EOPNOTSUPP.throwIf(NAMESPACES.stream().noneMatch(new String(name, ISO_8859_1)::startsWith));
    }
}
