package dev.stowage.operator.portal;

import static java.net.HttpURLConnection.HTTP_FORBIDDEN;

import dev.stowage.admission.portal.Refusal;
import io.fabric8.kubernetes.api.model.authentication.UserInfo;
import io.fabric8.kubernetes.api.model.authorization.v1.SubjectAccessReviewBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** Who makes one request. The API server is asked about each right, so one that is withdrawn is gone at once. */
final class Caller {
    private final KubernetesClient client;
    private final UserInfo user;
    private final Denials denials;
    private final Map<Right, Boolean> answers = new HashMap<>();

    /** The rights that users were lately found to lack. */
    static final class Denials {
        private static final Duration LIFETIME = Duration.ofSeconds(30);

        private record Denial(UserInfo user, Right right) {}

        private final Set<Denial> known = new HashSet<>();
        private long since = System.nanoTime();

        private synchronized boolean has(UserInfo user, Right right) {
            if (System.nanoTime() - since > LIFETIME.toNanos()) {
                known.clear();
                since = System.nanoTime();
            }
            return known.contains(new Denial(user, right));
        }

        private synchronized void add(UserInfo user, Right right) {
            known.add(new Denial(user, right));
        }
    }

    Caller(KubernetesClient client, UserInfo user, Denials denials) {
        this.client = client;
        this.user = user;
        this.denials = denials;
    }

    String name() {
        return user.getUsername();
    }

    boolean may(Right right) {
        return Boolean.TRUE.equals(answers.computeIfAbsent(right, this::ask));
    }

    /** For searching many namespaces at every refresh: a denial is remembered for a while. */
    boolean mayFind(Right right) {
        if (denials.has(user, right)) {
            return false;
        }
        if (!may(right)) {
            denials.add(user, right);
        }
        return may(right);
    }

    void require(Right right) {
        if (!may(right)) {
            throw new Refusal(HTTP_FORBIDDEN, lacking(right));
        }
    }

    String lacking(Right right) {
        return name() + " may not " + right + ". Ask for that right.";
    }

    private boolean ask(Right right) {
        var review = new SubjectAccessReviewBuilder()
                .withNewSpec()
                .withUser(user.getUsername())
                .withUid(user.getUid())
                .withGroups(user.getGroups())
                .withExtra(user.getExtra())
                .withNewResourceAttributes()
                .withVerb(right.verb())
                .withGroup(right.group())
                .withResource(right.resource())
                .withNamespace(right.namespace())
                .withName(right.name())
                .endResourceAttributes()
                .endSpec()
                .build();
        return Boolean.TRUE.equals(client.authorization()
                .v1()
                .subjectAccessReview()
                .create(review)
                .getStatus()
                .getAllowed());
    }
}
