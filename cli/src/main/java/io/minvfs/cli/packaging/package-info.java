/** Writes the files of the Debian package that follow from the commands. Only the build runs it. */
@NullMarked
package io.minvfs.cli.packaging;

import org.jspecify.annotations.NullMarked;
