package dev.stowage.volume.fs;

import static dev.stowage.volume.fs.FsException.Code.EINVAL;
import static dev.stowage.volume.fs.FsException.Code.EIO;
import static dev.stowage.volume.fs.FsException.Code.ENODATA;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stowage.volume.session.Survey;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The reserved extended attributes, through which an unprivileged program asks for what POSIX lacks. None is stored or
 * listed. The kernel has checked that the caller may read the inode to get one, and write it to set one.
 */
public final class Controls {
    private static final byte[] PREFIX = "user.stowage.fs.".getBytes(ISO_8859_1);
    private static final String PUBLISH = "publish.";
    private static final String CHANGES_SINCE = "changes.";
    private static final int MOST_REFUSALS = 64;

    private final Publisher publisher;
    private final ChangeFeed feed;
    private final Writers writers;
    private final OutsideData outside;
    private final SequencedMap<Call, String> refusals = new LinkedHashMap<>();

    private record Call(int uid, long folder, String name) {}

    Controls(Publisher publisher, ChangeFeed feed, Writers writers, OutsideData outside) {
        this.publisher = publisher;
        this.feed = feed;
        this.writers = writers;
        this.outside = outside;
    }

    public static boolean isReserved(byte[] name) {
        return name.length >= PREFIX.length && Arrays.equals(name, 0, PREFIX.length, PREFIX, 0, PREFIX.length);
    }

    public byte[] get(Caller caller, long inode, byte[] reservedName) {
        String name = withoutPrefix(reservedName);
        String value = switch (name) {
            case "changes" -> feed.since("").token() + "\n";
            case "writing" -> writing(inode);
            case "outside" -> remainder(inode);
            case "fetch" -> {
                outside.fetchAll(inode);
                yield "0";
            }
            default ->
                name.startsWith(CHANGES_SINCE)
                        ? changes(name.substring(CHANGES_SINCE.length()))
                        : refusal(new Call(caller.uid(), inode, name));
        };
        return value.getBytes(UTF_8);
    }

    public void set(Caller caller, long inode, byte[] reservedName, byte[] value) {
        Call call = new Call(caller.uid(), inode, withoutPrefix(reservedName));
        EINVAL.throwIf(!call.name().startsWith(PUBLISH));
        synchronized (refusals) {
            refusals.remove(call);
        }
        try {
            publisher.publish(caller, inode, value);
        } catch (Refusal refusal) {
            throw remember(call, refusal);
        } catch (FsException e) {
            // After EIO the changes may have been made, which a refusal would deny.
            throw e.code() == EIO ? e : remember(call, new Refusal(Map.of(Refusal.WHOLE, e.code())));
        }
    }

    private FsException remember(Call call, Refusal refusal) {
        synchronized (refusals) {
            refusals.putLast(call, refusal.lines());
            if (refusals.size() > MOST_REFUSALS) {
                refusals.pollFirstEntry();
            }
        }
        return refusal.first();
    }

    private String refusal(Call call) {
        synchronized (refusals) {
            return Optional.ofNullable(refusals.get(call)).orElseThrow(ENODATA::exception);
        }
    }

    private String changes(String token) {
        ChangeFeed.Answer answer = feed.since(token);
        return answer.token() + "\n"
                + answer.inodes()
                        .map(inodes ->
                                inodes.stream().map(inode -> inode + "\n").collect(Collectors.joining()))
                        .orElse("all\n");
    }

    private String writing(long inode) {
        Survey.Result result = writers.among(Set.of(inode));
        return !result.writing().isEmpty() ? "yes" : result.complete() ? "no" : "unknown";
    }

    private String remainder(long inode) {
        OutsideData.Remainder remainder = outside.remainder(inode);
        return remainder.bytes() + "\0"
                + remainder
                        .first()
                        .map(extent -> extent.source() + "\0" + extent.reference() + "\0")
                        .orElse("");
    }

    private static String withoutPrefix(byte[] name) {
        return new String(name, PREFIX.length, name.length - PREFIX.length, ISO_8859_1);
    }
}
