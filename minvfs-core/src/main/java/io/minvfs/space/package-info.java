/** Decides who may use the last of each chip. */
@NullMarked
package io.minvfs.space;

import org.jspecify.annotations.NullMarked;
