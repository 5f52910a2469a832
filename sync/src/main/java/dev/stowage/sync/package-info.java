/** Reconciles two {@link dev.stowage.sync.Side}s against what they last agreed on. */
@NullMarked
package dev.stowage.sync;

import org.jspecify.annotations.NullMarked;
