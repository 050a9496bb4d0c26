/** Paths, walks and file contents on a volume, for the commands that handle files. */
@NullMarked
package io.minvfs.cli.tree;

import org.jspecify.annotations.NullMarked;
