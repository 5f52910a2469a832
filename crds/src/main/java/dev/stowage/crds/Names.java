package dev.stowage.crds;

import java.util.regex.Pattern;

/** The names in Kubernetes that the operator and the CSI driver agree on. */
public final class Names {
    public static final String GROUP = "stowage.dev";
    public static final String VERSION = "v1alpha1";
    public static final String API_VERSION = GROUP + "/" + VERSION;
    public static final String CSI_DRIVER = "csi.stowage.dev";

    /** The label on a store's Secret; its value is the store id. */
    public static final String STORE_LABEL = "stowage.dev/store";

    /** The StorageClass parameter that holds the store id. */
    public static final String STORE_PARAMETER = "store";

    /** The StorageClass parameter that is {@code "true"} for an encrypted SLA, and otherwise absent. */
    public static final String ENCRYPTED_PARAMETER = "encrypted";

    /** The annotation on a store's Secret that gives the bytes of its own cache partition on each node. */
    public static final String PARTITION_ANNOTATION = "cache.stowage.dev/partition-bytes";

    /** The annotation that says when a store first asked for that size. Earlier requests are served first. */
    public static final String PARTITION_SINCE_ANNOTATION = "cache.stowage.dev/partition-since";

    /** The node label, with the value {@code "true"}, that makes a node take copies of endangered pages. */
    public static final String STABLE_NODE_LABEL = "cache.stowage.dev/stable";

    /** The label on the ConfigMaps in which agents report on their caches. */
    public static final String CACHE_REPORT_LABEL = "cache.stowage.dev/report";

    /** The Secret, in Stowage's namespace, with the certificates that agents show each other. */
    public static final String PEER_TLS_SECRET = "stowage-peer-tls";

    /** In the Secret of an encrypted store: the bytes of the SLA's own Secret, as they are. */
    public static final String SECRET_WRAPPING_KEY = "wrappingKey";

    public static final String SECRET_MONITORS = "monitors";
    public static final String SECRET_USER_ID = "userID";
    public static final String SECRET_USER_KEY = "userKey";
    public static final String SECRET_CATALOG_POOL = "catalogPool";

    /** The node label that selects a site's nodes when the site has no selector of its own. */
    public static final String ZONE_LABEL = "topology.kubernetes.io/zone";

    public static final String STORE_NODE_LABEL_PREFIX = "store.stowage.dev/";
    public static final String STORE_NODE_LABEL_VALUE = "true";
    public static final String SITE_ANNOTATION_PREFIX = "site.stowage.dev/";

    static final String STORE_ID_PATTERN = "^[0-9a-f]{16}$";
    private static final Pattern STORE_ID = Pattern.compile(STORE_ID_PATTERN);

    private Names() {}

    public static boolean isStoreId(String text) {
        return STORE_ID.matcher(text).matches();
    }

    /** The Secret, in Stowage's namespace, that holds a store's Ceph key. */
    public static String storeSecret(String storeId) {
        return "store-" + checked(storeId);
    }

    /** The label on every node that may mount a store's volumes. */
    public static String storeNodeLabel(String storeId) {
        return STORE_NODE_LABEL_PREFIX + checked(storeId);
    }

    /** The annotation that names the site of a node, as one store sees it. */
    public static String siteAnnotation(String storeId) {
        return SITE_ANNOTATION_PREFIX + checked(storeId);
    }

    /** An SLA's StorageClass. A namespace holds no dot, so no two SLAs share a name. */
    public static String storageClass(String namespace, String slaName) {
        return namespace + "." + slaName;
    }

    /**
     * The handle of a PersistentVolume that borrows a volume, and whose deletion deletes nothing.
     *
     * @param tag 16 hex digits that tell the guests of one volume apart
     */
    public static String guestHandle(String tag, String volumeHandle) {
        return "guest-" + tag + "-" + volumeHandle;
    }

    private static String checked(String storeId) {
        if (!isStoreId(storeId)) {
            throw new IllegalArgumentException("A store id is 16 lower-case hex digits, got \"" + storeId + "\"");
        }
        return storeId;
    }
}
