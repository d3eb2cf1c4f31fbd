"""Find, check and choose decompositions of a graph, and give them one form: steps."""

from typing import NamedTuple

from evenpart.arrays import Indices, Ints

# Shapes pack one four-bit number for each vertex of a frame into an int64.
LARGEST_FRAME = 15


class Steps(NamedTuple):
    """A binary tree of subgraphs, children before parents and the root last.

    A step unites two earlier subgraphs, adds some edges at its pivot (the last vertex of its
    frame) and may then forget the pivot. The vertices of the frame that it keeps are its
    terminals: only they touch the rest of the graph. Step 0 is the empty subgraph.
    """

    left: Indices
    right: Indices
    kept: Indices  # how many vertices at the front of the frame stay terminals
    frame_start: Ints  # step i's frame is `frame[frame_start[i]:frame_start[i + 1]]`
    frame: Indices
    link: Indices  # beside each frame vertex, its edge to the pivot that this step adds, or -1
