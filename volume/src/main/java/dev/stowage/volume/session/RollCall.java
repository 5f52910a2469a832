package dev.stowage.volume.session;

import dev.stowage.ceph.ObjectId;
import dev.stowage.ceph.ObjectStore;
import dev.stowage.ceph.ObjectStoreException;
import dev.stowage.volume.codec.Encoder;
import dev.stowage.volume.log.ObjectNames;
import java.time.Duration;

/** Finds out whether a family is mounted anywhere, with neither its key nor its metadata. */
public final class RollCall {
    private static final Duration REPLY_TIME = Duration.ofSeconds(3);

    private RollCall() {}

    /** Announces the log's start, which every mount has passed, and which so asks nothing of it but a reply. */
    public static boolean isAnswered(ObjectStore objects, String catalogPool, String family) {
        ObjectId head = new ObjectId(catalogPool, new ObjectNames(family).head());
        try {
            return !ObjectStoreException.await(objects.broadcast(
                            head, new Encoder().number(0).number(0).toBytes(), REPLY_TIME))
                    .isEmpty();
        } catch (ObjectStoreException e) {
            if (e.kind() == ObjectStoreException.Kind.NOT_FOUND) {
                return false;
            }
            throw e;
        }
    }
}
