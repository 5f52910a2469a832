/** The worker of a VolumeSource. It runs as its tenant, on an ordinary mount, and never calls Kubernetes. */
@NullMarked
package dev.stowage.node.source;

import org.jspecify.annotations.NullMarked;
