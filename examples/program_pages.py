"""Lay a program's basic blocks out on the fewest pages, with the fewest jumps between pages.

python examples/program_pages.py
"""

import networkx as nx

import evenpart

PAGE_BYTES = 512
# A made-up interpreter: each block's size, and how often each jump is taken.
BLOCK_BYTES = {
    "start": 96,
    "load": 160,
    "fetch": 64,
    "decode": 112,
    "add": 48,
    "divide": 136,
    "call": 208,
    "grow_stack": 264,
    "store": 72,
    "fail": 184,
    "exit": 56,
}
JUMPS = [
    ("start", "load", 1),
    ("load", "fetch", 1),
    ("fetch", "decode", 1000),
    ("decode", "add", 700),
    ("decode", "divide", 200),
    ("decode", "call", 99),
    ("decode", "exit", 1),
    ("add", "store", 700),
    ("divide", "store", 200),
    ("store", "fetch", 900),
    ("call", "grow_stack", 9),
    ("call", "fetch", 90),
    ("grow_stack", "fetch", 9),
    ("load", "fail", 0),
    ("divide", "fail", 0),
    ("fail", "exit", 0),
]

program = nx.Graph()
program.add_nodes_from((block, {"bytes": size}) for block, size in BLOCK_BYTES.items())
program.add_weighted_edges_from(JUMPS, weight="taken")

result = evenpart.solve(
    program, {"bytes": (None, PAGE_BYTES)}, parts="min", minimize="cut", edge_weight="taken"
)
print(result, end="\n\n")
for page, blocks in result.to_frame().groupby("part"):
    print(f"page {page}: {', '.join(blocks.index)}")
