# The image of every Stowage process. `./stowage image REGISTRY/NAME` builds the jars and then this.
ARG BASE=docker.io/library/debian:12-slim
# Any image that has a Java 25 runtime in /opt/java/openjdk.
ARG JRE=docker.io/library/eclipse-temurin:25-jre

FROM ${JRE} AS jre

FROM ${BASE}
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends librados2 mount \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/*
COPY --from=jre /opt/java/openjdk /opt/java/openjdk
ENV JAVA_HOME=/opt/java/openjdk PATH=/opt/java/openjdk/bin:/usr/sbin:/usr/bin:/sbin:/bin LANG=C.UTF-8
COPY --chmod=755 container/entrypoint container/prepare-agent LICENSE /opt/stowage/
ENTRYPOINT ["/opt/stowage/entrypoint"]
COPY --chmod=755 operator/target/quarkus-app /opt/stowage/operator
COPY --chmod=755 node-plugin/target/quarkus-app /opt/stowage/node-plugin
RUN /opt/stowage/prepare-agent
