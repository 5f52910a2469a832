package dev.stowage.crds;

/** The bounds that both the API server and {@code stowage plan} put on resources. */
public final class Limits {
    public static final int STORAGE_NODES = 512;
    public static final int SITES = 256;
    public static final int LINKS = 8192;
    public static final int CHUNKS = 32;
    public static final int REPLICAS = 8;
    public static final int HEADROOM_PERCENT = 90;
    public static final int ALLOWED_NAMESPACES = 256;
    public static final int WORKLOAD_ITEMS = 1_000_000_000;
    public static final int WARMUP_PATHS = 256;
    public static final int PATH_LENGTH = 4096;
    public static final int MIN_WRAPPING_KEY_BYTES = 16;
    public static final int MAX_WRAPPING_KEY_BYTES = 4096;
    public static final double MIN_COST = 0.000001;
    public static final int MAX_COST = 100_000_000;

    public static final int NAME_LENGTH = 63;
    public static final int LOCATION_LENGTH = 128;
    public static final int OBJECT_NAME_LENGTH = 253;

    /** What is left of a StorageClass name after the longest namespace and a dot. */
    public static final int SLA_NAME_LENGTH = OBJECT_NAME_LENGTH - NAME_LENGTH - 1;

    /** Storage nodes and sites: valid both as a label value and as a CRUSH name. */
    public static final String NAME_PATTERN = "^[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?$";

    public static final String NAMESPACE_PATTERN = "^[a-z0-9]([a-z0-9-]*[a-z0-9])?$";
    public static final String OBJECT_NAME_PATTERN = "^[a-z0-9]([a-z0-9.-]*[a-z0-9])?$";

    private Limits() {}
}
