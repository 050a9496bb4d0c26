/** The POSIX-shaped operations of a mounted volume. */
@NullMarked
package io.minvfs.volume;

import org.jspecify.annotations.NullMarked;
