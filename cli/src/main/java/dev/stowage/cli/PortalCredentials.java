package dev.stowage.cli;

import dev.stowage.admission.InputException;
import dev.stowage.admission.portal.CertificateProof;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.internal.SSLUtils;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.net.ssl.X509KeyManager;
import org.jspecify.annotations.Nullable;

/** Shows the portal who a kubeconfig's user is. Like the API server, it puts a client certificate before a token. */
final class PortalCredentials {
    private final Function<String, Config> source;
    private volatile Config config;

    /** @param source reads the context of a name */
    PortalCredentials(Config first, Function<String, Config> source) {
        this.config = first;
        this.source = source;
    }

    /** For when they have expired: a credential plugin then gives new ones. Those of another cluster are never taken. */
    void renew() {
        Config next = source.apply(config.getCurrentContext().getName());
        if (!next.getMasterUrl()
                .replaceFirst("/$", "")
                .equals(config.getMasterUrl().replaceFirst("/$", ""))) {
            throw new InputException("The kubeconfig's context now names another cluster. Run `stowage portal` again.");
        }
        config = next;
    }

    /** The value of an {@code Authorization} header. */
    String header() {
        Config now = config;
        if (first(now.getClientCertData(), now.getClientCertFile()).isPresent()) {
            return proof(now);
        }
        Map<String, String> provider =
                now.getAuthProvider() == null ? Map.of() : now.getAuthProvider().getConfig();
        return "Bearer "
                + first(now.getOauthToken(), now.getAutoOAuthToken(), provider.get("id-token"))
                        .map(String::strip)
                        .filter(token -> token.matches("[!-~]+"))
                        .orElseThrow(
                                () -> new InputException(
                                        "The kubeconfig's user has neither a token nor a client certificate. Log in, or choose another --context."));
    }

    private static String proof(Config config) {
        try {
            X509KeyManager keys = (X509KeyManager) SSLUtils.keyManagers(config)[0];
            String alias = keys.chooseClientAlias(new String[] {"RSA", "EC", "EdDSA"}, null, null);
            if (alias == null) {
                throw new GeneralSecurityException("There is no key");
            }
            return CertificateProof.sign(
                    Objects.requireNonNull(keys.getPrivateKey(alias)),
                    List.of(Objects.requireNonNull(keys.getCertificateChain(alias))),
                    Instant.now());
        } catch (GeneralSecurityException | IOException e) {
            throw new InputException(
                    "The key of the kubeconfig's client certificate cannot be read. Use a kubeconfig with a token.", e);
        }
    }

    private static Optional<String> first(@Nullable String... values) {
        return Stream.of(values)
                .map(value -> Objects.toString(value, ""))
                .filter(value -> !value.isBlank())
                .findFirst();
    }
}
