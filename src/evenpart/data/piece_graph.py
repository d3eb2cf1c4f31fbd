"""What touches what on the map, where that differs from the graph of units."""

from typing import NamedTuple

import numpy as np

from evenpart.arrays import Flags, Floats, Ints
from evenpart.data.pairs import rows_of


class Hairlines(NamedTuple):
    """Borders so short that they are probably flaws of the drawing."""

    edges: Ints  # (h, 2) pieces
    length: Floats
    snap: Floats  # a snapping distance that removes each
    metric: bool  # whether those are metres, or else the map's own units


class PieceGraph(NamedTuple):
    """Piece v is the largest of unit v; further pieces follow after all of those."""

    owner: Ints  # each piece's unit
    exclave: Flags  # for each piece: it is a further one, of some size, that borders a unit
    edges: Ints  # (k, 2) pieces, without the hairlines
    hairlines: Hairlines

    def linked(self, links: Ints) -> "PieceGraph":
        """With further edges between units, which join their largest pieces."""
        return self._replace(edges=np.concatenate([self.edges, links]))

    def without(self, barred: Ints) -> "PieceGraph":
        """Without the edges between these pairs of units."""
        ends, length, snap, metric = self.hairlines
        firm, thin = (rows_of(self.owner[each], barred) < 0 for each in (self.edges, ends))
        hairlines = Hairlines(ends[thin], length[thin], snap[thin], metric)
        return self._replace(edges=self.edges[firm], hairlines=hairlines)
