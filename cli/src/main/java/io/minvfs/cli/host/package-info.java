/** The host's own files and users, including what Java cannot reach by itself. */
@NullMarked
package io.minvfs.cli.host;

import org.jspecify.annotations.NullMarked;
