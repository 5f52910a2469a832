package dev.stowage.e2e.bench;

import java.util.Locale;

/** What the file system benchmark measures, and by how much Stowage should beat which peer. */
public enum FsRow {
    READ_COLD("MiB/s", Peer.CEPH_FUSE, 2),
    WRITE("MiB/s", Peer.CEPH_FUSE, 1.3),
    READ_DISK("MiB/s", Peer.JUICEFS, 1.3),
    READ_PEER("MiB/s", Peer.CEPH_FUSE, 2),
    RANDOM_READ("reads/s", Peer.JUICEFS, 2),
    RANDOM_READ_4("reads/s", Peer.JUICEFS, 2.5),
    RANDOM_FSYNC("writes/s", Peer.CEPH_FUSE, 1),
    CREATE("files/s", Peer.CEPH_FUSE, 5),
    CREATE_SHARED("files/s", Peer.CEPH_FUSE, 1.5),
    READ_SMALL("files/s", Peer.CEPH_FUSE, 2),
    LIST("entries/s", Peer.JUICEFS, 1.2),
    EPOCH("files/s", Peer.CEPH_FUSE, 20);

    enum Peer {
        CEPH_FUSE("ceph-fuse"),
        JUICEFS("JuiceFS");

        final String label;

        Peer(String label) {
            this.label = label;
        }
    }

    final String unit;
    final Peer peer;
    final double target;

    FsRow(String unit, Peer peer, double target) {
        this.unit = unit;
        this.peer = peer;
        this.target = target;
    }

    public String id() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
