/** The commands that look after a whole volume or board, such as format, fsck and mount. */
@NullMarked
package io.minvfs.cli.admin;

import org.jspecify.annotations.NullMarked;
