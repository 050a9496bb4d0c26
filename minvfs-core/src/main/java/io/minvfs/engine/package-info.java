/** Wires the layers of one volume together, and formats it. */
@NullMarked
package io.minvfs.engine;

import org.jspecify.annotations.NullMarked;
