package dev.stowage.cache;

import dev.stowage.cache.Directory.Announcement;
import dev.stowage.cache.Directory.Census;
import dev.stowage.cache.Directory.Location;
import dev.stowage.cache.Directory.Query;
import dev.stowage.cache.sizing.ReadSample;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** This node, as the member named {@code caller} calls it. */
record LocalMember(Site site, Host host, String caller) implements Member {
    @Override
    public Standing standing() {
        return host.standing(site.store());
    }

    @Override
    public boolean hasAnswered() {
        return true;
    }

    @Override
    public long ping() {
        return site.directory().fingerprint(caller);
    }

    @Override
    public List<PageKey> announce(Announcement announcement) {
        return site.directory().apply(caller, announcement);
    }

    @Override
    public Location locate(Query query) {
        return site.directory().locate(query, caller, site.view(), System.nanoTime());
    }

    @Override
    public boolean release(PageKey key) {
        return site.directory().release(key, caller, site.staying());
    }

    @Override
    public Census census(List<PageKey> keys) {
        return site.directory().census(keys, site.view());
    }

    @Override
    public Delivery.Outcome keep(Delivery delivery, byte @Nullable [] page) {
        // Short of the caller's timeout, so that a slow disk does not make this node count as down.
        return host.role() == NodeRole.LEAVING
                ? Delivery.Outcome.REFUSED
                : host.disk().keep(delivery, page, host.timeout().dividedBy(2));
    }

    @Override
    public void discard(PageKey key) {
        host.tiers().forEach(tier -> tier.drop(key));
    }

    @Override
    public ReadSample sample() {
        return host.activity(site.store()).sampler.snapshot();
    }

    @Override
    public long book(Pacer.Traffic traffic) {
        return site.timetable(traffic).book(System.nanoTime());
    }
}
