"""Readers of graphs, plans and decompositions. Heavy libraries load when a format needs them."""

from evenpart.readers.graphs import as_graph, read
from evenpart.readers.networks.pace import read_decomposition
from evenpart.readers.plans import as_start, read_plan

__all__ = ["as_graph", "as_start", "read", "read_decomposition", "read_plan"]
