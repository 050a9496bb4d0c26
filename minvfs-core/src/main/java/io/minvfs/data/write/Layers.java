package io.minvfs.data.write;

import io.minvfs.data.map.FileMap;
import io.minvfs.data.map.PieceCodec;
import io.minvfs.data.map.Pieces;
import io.minvfs.flash.Flash;
import io.minvfs.heap.Heap;
import io.minvfs.space.Budget;
import io.minvfs.space.Overflow;
import io.minvfs.tree.Totals;
import io.minvfs.tree.Tree;

/** What every part of the write path works on: the layers of a file, and what pays for them. */
record Layers(
    Heap heap,
    Tree tree,
    Flash flash,
    Totals totals,
    Budget budget,
    Overflow overflow,
    WriteBuffer buffer,
    FileMap map,
    Pieces pieces,
    Occupancy occupancy,
    PieceCodec codec) {}
