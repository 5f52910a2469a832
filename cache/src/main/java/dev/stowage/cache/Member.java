package dev.stowage.cache;

import dev.stowage.cache.Directory.Announcement;
import dev.stowage.cache.Directory.Census;
import dev.stowage.cache.Directory.Location;
import dev.stowage.cache.Directory.Query;
import dev.stowage.cache.sizing.ReadSample;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The directory, disk and timetables of one node of a site, this node or another, as this node calls it. */
interface Member {
    /** As the member last told it. Does no I/O. */
    Standing standing();

    /** Whether {@link #standing} has come from the member yet. */
    boolean hasAnswered();

    /** Gives the fingerprint on the caller's list of pages. */
    long ping() throws IOException;

    /** As {@link Directory#apply}. */
    List<PageKey> announce(Announcement announcement) throws IOException;

    Location locate(Query query) throws IOException;

    /** As {@link Directory#release}. */
    boolean release(PageKey key) throws IOException;

    /** As {@link Directory#census}, for at most {@link Wire#MAX_LIST_LENGTH} pages. */
    Census census(List<PageKey> keys) throws IOException;

    /** As {@link DiskTier#keep}. */
    Delivery.Outcome keep(Delivery delivery, byte @Nullable [] page) throws IOException;

    /** Has the member drop a copy that failed the caller's check. */
    void discard(PageKey key) throws IOException;

    ReadSample sample() throws IOException;

    /** As {@link Timetable#book}. */
    long book(Pacer.Traffic traffic) throws IOException;
}
