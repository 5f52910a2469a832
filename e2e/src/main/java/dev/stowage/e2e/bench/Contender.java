package dev.stowage.e2e.bench;

import dev.stowage.e2e.sandbox.Layout;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A file system under test, with each tenant's files mounted on every node. */
interface Contender {
    String name();

    Path mount(String tenant, Layout.Node node);

    /** Whether it holds readers to their rate. If not, all but a flood hold themselves to it. */
    boolean paces();

    /** The bytes that each grant's nodes have taken from Ceph so far. Empty if that is just what was read. */
    Map<Grant, Count> fetched(List<Grant> grants);
}
