/** Checks and repairs a volume: fsck. */
@NullMarked
package io.minvfs.check;

import org.jspecify.annotations.NullMarked;
