/**
 * Serves a volume to Linux programs. Start at {@link io.minvfs.fuse.FuseMount}.
 *
 * <p>It speaks the kernel's protocol itself, as {@code linux/fuse.h} defines it. Its structures
 * have the same layout on every processor, and the classes here read and write their fields in
 * order.
 */
@NullMarked
package io.minvfs.fuse;

import org.jspecify.annotations.NullMarked;
