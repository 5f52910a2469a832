package dev.stowage.volume.block;

import dev.stowage.cache.Pacer;
import dev.stowage.volume.catalog.Layout;
import dev.stowage.volume.catalog.Rates;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongFunction;

/** Holds one mount's traffic to the rates that the store's record gives its site. */
public record Pace(Pacer pacer, Layouts layouts, String site) {
    /** Completes when so many bytes may cross the network. */
    public CompletableFuture<Boolean> acquire(Pacer.Traffic traffic, int bytes) {
        return paced(traffic, rate -> pacer.acquire(layouts.store().id(), traffic, rate, bytes));
    }

    /** The same for the pieces of a page, each of which takes the path of its group. */
    CompletableFuture<Boolean> acquire(Pacer.Traffic traffic, Layout layout, List<Cut.Piece> pieces) {
        double whole = layout.groups().stream().mapToLong(Layout.Group::weight).sum();
        List<Pacer.Part> parts = pieces.stream()
                .map(piece -> new Pacer.Part(
                        layout.id() + "/" + piece.group(),
                        layout.groups().get(piece.group()).weight() / whole,
                        piece.length()))
                .toList();
        return paced(traffic, rate -> pacer.acquire(layouts.store().id(), traffic, rate, parts));
    }

    private CompletableFuture<Boolean> paced(Pacer.Traffic traffic, LongFunction<CompletableFuture<Boolean>> request) {
        Optional<Long> rate = rate(traffic);
        return rate.isPresent() ? request.apply(rate.get()) : CompletableFuture.completedFuture(true);
    }

    /** The site's rate in bits a second; nothing if the store is not paced. */
    public Optional<Long> rate(Pacer.Traffic traffic) {
        Map<String, Rates> bySite = layouts.store().rates();
        return Optional.ofNullable(bySite.getOrDefault(site, bySite.get(""))).map(rates -> switch (traffic) {
            case DOWNLOAD -> rates.download();
            case UPLOAD -> rates.upload();
            case BACKGROUND -> rates.background();
        });
    }
}
