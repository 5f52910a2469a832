# The image of every Stowage process. `./stowage image REGISTRY/NAME` builds the jars and then this.
ARG BASE=docker.io/library/debian:12-slim
# Any image that has a Java 25 runtime in /opt/java/openjdk.
ARG JRE=docker.io/library/eclipse-temurin:25-jre

FROM ${JRE} AS jre

FROM ${BASE}
# Ganesha's package asks for D-Bus and for the kernel client's tools, which bring Python. The gateway uses neither, so
# an empty package stands in for them.
RUN mkdir -p /tmp/empty/DEBIAN \
 && printf '%s\n' 'Package: stowage-unneeded' 'Version: 1' 'Architecture: all' 'Maintainer: Stowage' \
      'Provides: dbus, nfs-common' 'Description: what the NFS gateway does without' >/tmp/empty/DEBIAN/control \
 && chmod -R u=rwX,go=rX /tmp/empty \
 && dpkg-deb --build /tmp/empty \
 && dpkg --install /tmp/empty.deb \
 && apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
      librados2 mount nfs-ganesha nfs-ganesha-vfs rpcbind netbase \
 && ln -sf /proc/mounts /etc/mtab \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* /tmp/empty*
COPY --from=jre /opt/java/openjdk /opt/java/openjdk
ENV JAVA_HOME=/opt/java/openjdk PATH=/opt/java/openjdk/bin:/usr/sbin:/usr/bin:/sbin:/bin LANG=C.UTF-8
COPY --chmod=755 container/entrypoint container/nfs-gateway container/prepare-agent LICENSE /opt/stowage/
ENTRYPOINT ["/opt/stowage/entrypoint"]
COPY --chmod=755 operator/target/quarkus-app /opt/stowage/operator
COPY --chmod=755 node-plugin/target/quarkus-app /opt/stowage/node-plugin
RUN /opt/stowage/prepare-agent
