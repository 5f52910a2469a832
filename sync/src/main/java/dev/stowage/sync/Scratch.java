package dev.stowage.sync;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.h2.mvstore.MVStore;

/** The listings and the plan of one run. They spill into a nameless file, so memory does not grow with a tree. */
final class Scratch implements AutoCloseable {

    final Table<Entry> local;
    final Table<Entry> remote;
    /** The paths, of either side, at and below which nothing is known. */
    final Table<String> skipped;

    final Table<Step> deletions;
    final Table<Step> transfers;
    final Table<Step> conflictCopies;

    private final MVStore store;

    Scratch(Path folder) throws IOException {
        Path file = Files.createTempFile(Files.createDirectories(folder), "stowage-sync-", ".mv");
        try {
            store = Stores.open(file);
        } finally {
            Files.delete(file);
        }
        // It is never opened again, and an unsorted listing rewrites the same pages many times.
        store.setReuseSpace(true);
        store.setRetentionTime(0);
        local = new Table<>(store, "local", Step.ENTRY);
        remote = new Table<>(store, "remote", Step.ENTRY);
        skipped = new Table<>(store, "skipped", Table.TEXT);
        deletions = new Table<>(store, "deletions", Step.CODEC);
        transfers = new Table<>(store, "transfers", Step.CODEC);
        conflictCopies = new Table<>(store, "copies", Step.CODEC);
    }

    /** To be called often, while no other thread uses the tables. */
    void spill() {
        Stores.spill(store);
    }

    @Override
    public void close() {
        store.closeImmediately();
    }
}
