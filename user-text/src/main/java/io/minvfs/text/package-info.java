/** Reads the text that users write, and makes it safe to show again. */
@NullMarked
package io.minvfs.text;

import org.jspecify.annotations.NullMarked;
