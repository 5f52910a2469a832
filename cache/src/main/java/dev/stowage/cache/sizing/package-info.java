/** How often a cache of a given size hits: formulas, and curves from sampled reads. */
@NullMarked
package dev.stowage.cache.sizing;

import org.jspecify.annotations.NullMarked;
