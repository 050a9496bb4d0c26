/** Converts volumes of earlier format versions. */
@NullMarked
package io.minvfs.upgrade;

import org.jspecify.annotations.NullMarked;
