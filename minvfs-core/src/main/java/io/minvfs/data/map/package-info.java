/** The page map: where each page of a file lies, and reading it from there. */
@NullMarked
package io.minvfs.data.map;

import org.jspecify.annotations.NullMarked;
