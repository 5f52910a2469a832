/** The keys of encrypted families, and all use of the JDK's ciphers. */
@NullMarked
package dev.stowage.volume.cipher;

import org.jspecify.annotations.NullMarked;
