/** Which pages a site is about to lose as its nodes come and go. */
@NullMarked
package dev.stowage.cache.churn;

import org.jspecify.annotations.NullMarked;
