/** The web page for admitting and watching tenants, and its JSON routes. Start at {@link dev.stowage.operator.portal.Portal}. */
@NullMarked
package dev.stowage.operator.portal;

import org.jspecify.annotations.NullMarked;
