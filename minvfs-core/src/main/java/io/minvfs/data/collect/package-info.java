/** The collector: moves live pages, so that their blocks can be erased. */
@NullMarked
package io.minvfs.data.collect;

import org.jspecify.annotations.NullMarked;
