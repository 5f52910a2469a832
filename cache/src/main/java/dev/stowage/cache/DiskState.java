package dev.stowage.cache;

/** Whether the disk tier serves, or why it has stepped aside. */
public enum DiskState {
    SERVING,
    /** Its size is 0. */
    OFF,
    /** The free-space floor leaves it no room. */
    FULL,
    /** Its reads or its writes end in errors. */
    FAILING,
    /** It answers more slowly than peers and Ceph do, or not at all. */
    SLOW
}
