/** What the operator, which serves the portal, shares with {@code stowage portal}, which relays it. */
@NullMarked
package dev.stowage.admission.portal;

import org.jspecify.annotations.NullMarked;
