package dev.stowage.e2e.bench;

import dev.stowage.crds.StorageSLAStatus;
import dev.stowage.e2e.sandbox.Layout;
import java.util.List;

/** What one tenant was promised in one site, and the site's nodes. */
record Grant(String tenant, StorageSLAStatus plan, List<Layout.Node> nodes, long bitsPerSecond) {
    Layout.Site site() {
        return nodes.getFirst().site();
    }
}
