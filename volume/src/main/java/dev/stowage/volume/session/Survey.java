package dev.stowage.volume.session;

import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.log.Followers;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.meta.SessionRecord;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Asks the other mounts which files they are writing, and answers them. Opening and writing leave no trace in the log, so
 * only the one who asks pays. The question is an announcement of position 0 with a list of inodes behind it, which a mount
 * of an earlier format answers as any other.
 */
public final class Survey {
    private static final Duration REPLY_TIME = Duration.ofSeconds(2);

    private final Context context;
    private final Supplier<Optional<Backlog>> backlog;
    private final SessionObserver observer;

    /**
     * What the others said. This mount's replica has all that they had committed by then.
     *
     * @param complete whether every other mount of this volume answered the question
     * @param outdated whether a mount of the family cannot read format 3
     */
    public record Result(Set<Long> writing, boolean complete, boolean outdated) {}

    Survey(Context context, Supplier<Optional<Backlog>> backlog, SessionObserver observer) {
        this.context = context;
        this.backlog = backlog;
        this.observer = observer;
    }

    Result ask(int self, Set<Long> inodes) {
        List<SessionRecord> others = context.monitor().get(() -> SessionRecord.all(context.decided())).stream()
                .filter(session -> session.id() != self)
                .toList();
        Set<Integer> unheard = others.stream()
                .filter(session -> session.tree().equals(context.tree()))
                .map(SessionRecord::id)
                .collect(Collectors.toCollection(HashSet::new));
        Set<Long> writing = new HashSet<>();
        boolean outdated = false;
        boolean newcomer = false;
        long position = 0;
        for (byte[] reply : others.isEmpty() ? List.<byte[]>of() : broadcast(self, inodes)) {
            Decoder in = new Decoder(reply);
            int session = in.hasMore() ? in.count() : 0;
            if (session == 0) {
                continue;
            }
            if (!in.hasMore() || in.count() < Followers.FORMAT) {
                outdated = true;
            } else if (unheard.remove(session)) {
                position = Math.max(position, in.number());
                writing.addAll(in.list(Decoder::number));
            } else {
                newcomer |= others.stream().noneMatch(known -> known.id() == session);
            }
        }
        if (newcomer || context.replica().position() < position) {
            context.replica().catchUp();
        }
        return new Result(writing, unheard.isEmpty() && !newcomer, outdated);
    }

    CompletableFuture<byte[]> answer(Decoder question) {
        Encoder reply = new Encoder();
        return context.platform()
                .spawn(() -> context.monitor()
                        .run(() -> backlog.get().ifPresent(own -> {
                            Set<Long> open = observer.openForWriting();
                            reply.number(own.identity().session())
                                    .number(Followers.FORMAT)
                                    .number(context.replica().position());
                            withInodes(
                                    reply,
                                    question.list(Decoder::number).stream()
                                            .filter(inode -> open.contains(inode) || isUncommitted(own, inode))
                                            .toList());
                        })))
                .handle((_, failure) -> failure == null ? reply.toBytes() : new byte[0]);
    }

    private boolean isUncommitted(Backlog own, long inode) {
        byte[] key = context.tree().inode(inode);
        return own.dirty().get(inode) != null
                || !Arrays.equals(own.view().get(key), context.decided().get(key));
    }

    private List<byte[]> broadcast(int self, Set<Long> inodes) {
        Log log = context.replica().log();
        byte[] question =
                withInodes(new Encoder().number(self).number(0), inodes).toBytes();
        return ObjectStoreException.await(log.objects().broadcast(log.headId(), question, REPLY_TIME));
    }

    private static Encoder withInodes(Encoder out, Collection<Long> inodes) {
        return out.list(inodes, (inode, into) -> into.number(inode));
    }
}
