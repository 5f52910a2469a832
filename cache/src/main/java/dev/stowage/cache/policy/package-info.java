/** Which page leaves a full tier. */
@NullMarked
package dev.stowage.cache.policy;

import org.jspecify.annotations.NullMarked;
