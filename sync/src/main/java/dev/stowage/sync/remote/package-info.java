/** A folder behind an authenticated endpoint: the server, and the side that a device sees it as. */
@NullMarked
package dev.stowage.sync.remote;

import org.jspecify.annotations.NullMarked;
