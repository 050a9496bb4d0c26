/** Copying between the host and a volume: put and get. */
@NullMarked
package io.minvfs.cli.copy;

import org.jspecify.annotations.NullMarked;
