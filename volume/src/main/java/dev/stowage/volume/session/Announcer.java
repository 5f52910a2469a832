package dev.stowage.volume.session;

import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.codec.Decoder;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.log.Excerpt;
import dev.stowage.volume.log.Followers;
import dev.stowage.volume.log.Log;
import dev.stowage.volume.platform.Monitor;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/** Tells the other mounts of this one's changes and waits until they have them, and does the same for theirs. */
final class Announcer {
    private static final Duration REPLY_TIME = Duration.ofSeconds(1);

    private final Context context;
    private final Peers peers;
    /** Gives this mount's session, or 0 between sessions. */
    private final IntSupplier self;

    private final Runnable awaitCachesDropped;
    private final Survey survey;
    private final Monitor announcing;
    private volatile long announced;
    private boolean telling;
    private volatile ObjectStore.@Nullable Watch watch;

    Announcer(Context context, Peers peers, IntSupplier self, Runnable awaitCachesDropped, Survey survey) {
        this.survey = survey;
        this.context = context;
        this.peers = peers;
        this.self = self;
        this.awaitCachesDropped = awaitCachesDropped;
        this.announcing = new Monitor(context.platform());
    }

    /** Returns once every other mount has applied the log up to a position, or the lease that it held has run out. */
    void announce(long position) {
        if (announced >= position) {
            return;
        }
        // One caller tells for all. The others wait for that and not for a lock, where the next teller could overtake
        // them.
        boolean turn = announcing.get(() -> {
            while (announced < position && telling) {
                announcing.await(
                        () -> announced >= position || !telling,
                        context.tuning().patience());
            }
            telling |= announced < position;
            return announced < position;
        });
        if (turn) {
            try {
                announced = tell();
            } finally {
                announcing.run(() -> {
                    telling = false;
                    announcing.signal();
                });
            }
        }
    }

    /** Gives the position that the others have reached. */
    private long tell() {
        long reached = context.replica().position();
        Map<Integer, Long> waiting = context.monitor().get(peers::leaseEnds);
        Excerpt appended = context.replica().takeAppended();
        while (!waiting.isEmpty()) {
            broadcast(reached, appended).forEach(waiting::remove);
            appended = Excerpt.NONE;
            context.monitor()
                    .run(() -> waiting.entrySet()
                            .removeIf(lease -> !peers.has(lease.getKey())
                                    || lease.getValue() - context.platform().nanoTime() <= 0));
            if (!waiting.isEmpty()
                    && !context.workers().sleep(context.tuning().tick().dividedBy(10))) {
                throw new UnavailableException("The mount is stopping.");
            }
        }
        return reached;
    }

    /** Tells the others that the log has grown, which they would otherwise find at their next renewal. */
    void hint() {
        if (!context.monitor().get(peers::none)) {
            broadcast(context.replica().position(), Excerpt.NONE);
        }
    }

    void keepWatching() {
        ObjectStore.Watch present = watch;
        if (present == null || present.broken()) {
            stopWatching();
            Log log = context.replica().log();
            watch = ObjectStoreException.await(log.objects().watch(log.headId(), this::onMessage));
            if (context.workers().stopped()) {
                stopWatching();
            }
        }
    }

    void stopWatching() {
        ObjectStore.Watch present = watch;
        watch = null;
        if (present != null) {
            present.close();
        }
    }

    /** Gives the sessions that replied. If Ceph does not answer there are none, and the leases decide. */
    private List<Integer> broadcast(long position, Excerpt appended) {
        Log log = context.replica().log();
        Encoder message = new Encoder().number(self.getAsInt()).number(position);
        // At position 0, what follows would be taken for a survey.
        if (position > 0) {
            appended.encode(message);
        }
        try {
            return ObjectStoreException.await(log.objects().broadcast(log.headId(), message.toBytes(), REPLY_TIME))
                    .stream()
                    .filter(reply -> reply.length > 0)
                    .map(reply -> new Decoder(reply).count())
                    .toList();
        } catch (ObjectStoreException e) {
            return List.of();
        }
    }

    private CompletableFuture<byte[]> onMessage(byte[] message) {
        Decoder in = new Decoder(message);
        int session = self.getAsInt();
        if (in.count() == session) {
            return CompletableFuture.completedFuture(new byte[0]);
        }
        long position = in.number();
        if (position == 0 && in.hasMore()) {
            return survey.answer(in);
        }
        return context.platform()
                .spawn(() -> {
                    context.replica().catchUp(position, in.hasMore() ? Excerpt.decode(in) : Excerpt.NONE);
                    awaitCachesDropped.run();
                })
                .handle((_, failure) -> failure == null
                        ? new Encoder().number(session).number(Followers.FORMAT).toBytes()
                        : new byte[0]);
    }
}
