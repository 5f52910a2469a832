package dev.stowage.sync;

import java.util.List;

/** An open conflict: the two versions that differ, and the version of the local copy of the remote one. */
record Dispute(String local, String remote, String copy) {
    static final Table.Codec<Dispute> CODEC = new Table.Codec<>(
            it -> List.of(it.local, it.remote, it.copy),
            fields -> new Dispute(fields.next(), fields.next(), fields.next()));
}
