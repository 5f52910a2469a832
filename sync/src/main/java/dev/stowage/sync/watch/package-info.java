/** When to run again, for those who keep a folder in step all the time. */
@NullMarked
package dev.stowage.sync.watch;

import org.jspecify.annotations.NullMarked;
