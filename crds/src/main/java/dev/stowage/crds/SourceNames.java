package dev.stowage.crds;

import static java.nio.charset.StandardCharsets.UTF_8;

/** What the operator, a source's worker, the agents and {@code stowage sync} agree on. */
public final class SourceNames {
    /** The worker's only port, which speaks TLS. */
    public static final int PORT = 8443;

    /** The label on a route Secret; its value is the source's id. */
    public static final String SOURCE_LABEL = "stowage.dev/source";

    /** In a route Secret: the host and port of the worker's Service. */
    public static final String ADDRESS = "address";

    /** In a route Secret, the worker's and the devices': a {@link SourceCredential}. */
    public static final String CREDENTIAL = "credential";

    /** In a route Secret: the namespace of the VolumeSource. */
    public static final String NAMESPACE = "namespace";

    /** In a route Secret: the handle of the source's volume. */
    public static final String VOLUME_HANDLE = "volumeHandle";

    /** In the worker's Secret, in PEM. */
    public static final String CERTIFICATE = "tls.crt";

    public static final String KEY = "tls.key";

    /** In the tenant's Secret for a bucket. The last two are optional. */
    public static final String ACCESS_KEY_ID = "AWS_ACCESS_KEY_ID";

    public static final String SECRET_ACCESS_KEY = "AWS_SECRET_ACCESS_KEY";
    public static final String SESSION_TOKEN = "AWS_SESSION_TOKEN";
    public static final String AUTHORITIES = "ca.crt";

    /** The worker's environment: its spec as JSON in Base64, its source's id, and its volume's handle. */
    public static final String SPEC_VARIABLE = "STOWAGE_SOURCE_SPEC";

    public static final String ID_VARIABLE = "STOWAGE_SOURCE_ID";
    public static final String VOLUME_VARIABLE = "STOWAGE_SOURCE_VOLUME";

    /** Where the worker has the volume. */
    public static final String VOLUME_FOLDER = "/data";

    /** Where the worker has its Secrets, in the folders {@code worker}, {@code s3} and {@code devices}. */
    public static final String SECRETS_FOLDER = "/secrets";

    /** Takes a POST of the present {@code spec.request}, and answers with a {@link VolumeSourceStatus.Report}. */
    public static final String REPORT_ROUTE = "/v1/report";

    private SourceNames() {}

    /** What unfetched files know their source by. A source that is made again under its name has the same id. */
    public static String id(String namespace, String name) {
        return SourceCredential.sha256((namespace + "/" + name).getBytes(UTF_8)).substring(0, 32);
    }

    /** The Secret, in Stowage's namespace, that tells how to reach a source's worker. Tenants cannot write it. */
    public static String routeSecret(String id) {
        return "source-" + id;
    }

    /** The worker's Deployment and Service, in the source's namespace. */
    public static String worker(String sourceName) {
        return "source-" + sourceName;
    }
}
