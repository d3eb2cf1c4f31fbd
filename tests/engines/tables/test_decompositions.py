import random
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from brute_force import assert_solved, grid, path, random_case
from networkx.algorithms.approximation import treewidth_min_fill_in

import evenpart
from evenpart.budget import Budget
from evenpart.engines.tables.decompose.series_parallel import decomposition_tree
from evenpart.engines.tables.decompose.tree import choose_decomposition
from evenpart.engines.tables.survey import survey


def has_treewidth_two(network):
    """Removing a vertex of degree at most 2 never changes the answer."""
    network = network.copy()
    while low := [vertex for vertex, degree in network.degree if degree <= 2]:
        network.add_edges_from(combinations(list(network[low[0]]), 2))
        network.remove_node(low[0])
    return len(network) == 0


def test_recognition_and_each_edge_and_vertex_used_once():
    answers = set()
    for seed in range(400):
        n = random.Random(seed).randint(1, 14)
        network = nx.gnm_random_graph(n, int(n * (0.8 + seed % 8 / 10)), seed=seed)
        graph = evenpart.Graph.from_edges(list(network.edges), {"a": [1] * n})
        tree = decomposition_tree(n, graph.edges)
        answers.add(tree is not None)
        assert (tree is not None) == has_treewidth_two(network)
        general = choose_decomposition(graph.adjacency, 4.0, Budget(None)).steps
        for steps in [general] + ([tree.steps] if tree else []):
            assert sorted(steps.link[steps.link >= 0]) == list(range(len(graph.edges)))
            forgets = np.diff(steps.frame_start) > steps.kept
            assert sorted(steps.frame[steps.frame_start[1:][forgets] - 1]) == list(range(n))
    assert answers == {True, False}


def test_a_strip_is_swept_without_joins():
    found = choose_decomposition(grid(5, 40).adjacency, 5.0, Budget(None))
    assert found.width == 5
    assert not found.steps.right.any()


def test_survey():
    assert survey(path([1])).treewidth == 0
    assert survey(path([1, 1, 1])).treewidth == 1
    assert survey(grid(2, 9)).treewidth == 2
    wide = survey(grid(4, 9))
    assert (wide.treewidth, wide.series_parallel, wide.tables_apply) == (4, False, True)


def write_td(file, n, bags, links):
    lines = [f"s td {len(bags)} {max(map(len, bags))} {n}"]
    lines += [f"b {at} " + " ".join(str(v + 1) for v in bag) for at, bag in enumerate(bags, 1)]
    file.write_text("\n".join(lines + [f"{a + 1} {b + 1}" for a, b in links]))
    return file


def test_a_given_decomposition_gives_the_same_answers(tmp_path):
    for seed in range(60):
        case = random_case(seed)
        network = nx.Graph(case.edges)
        network.add_nodes_from(range(case.n))
        tree = treewidth_min_fill_in(network)[1]
        bags = list(tree)
        links = [(bags.index(a), bags.index(b)) for a, b in tree.edges]
        file = write_td(tmp_path / "g.td", case.n, bags, links)
        result = evenpart.solve(
            case.graph, case.bounds, "max", method="treewidth", decomposition=file
        )
        assert_solved(case, result, "max")


@pytest.mark.parametrize(
    ("bags", "links", "fault"),
    [
        ([[0, 1], [1, 2]], [(0, 1)], "no bag holds unit 3"),
        ([[0, 1], [2, 3]], [(0, 1)], "no bag holds both unit 1 and its neighbour unit 2"),
        ([[0, 1], [2, 3], [1, 2]], [(0, 1), (1, 2)], "bags that hold unit 1 are not connected"),
        ([[0, 1], [1, 2], [2, 3]], [(0, 1), (1, 0)], "tree"),
    ],
)
def test_a_wrong_decomposition_is_refused(tmp_path, bags, links, fault):
    file = write_td(tmp_path / "g.td", 4, bags, links)
    with pytest.raises(evenpart.InputError, match=fault):
        evenpart.solve(path([1] * 4), {"a": (2, 2)}, 2, decomposition=file)


def test_orders_that_cost_alike_end_the_choice():
    rng, cliques, edges = random.Random(0), [(0, 1, 2)], [(0, 1), (0, 2), (1, 2)]
    for vertex in range(3, 300):  # a 3-tree, on which every greedy order is as good as another
        clique = rng.choice(cliques)
        edges += [(other, vertex) for other in clique]
        cliques += [(*pair, vertex) for pair in combinations(clique, 2)]
    graph = evenpart.Graph.from_edges(edges, {"a": [1] * 300})
    found = choose_decomposition(graph.adjacency, 12.0, Budget(None))
    assert found.width == 3
    assert 1 < found.tries < 30  # patience alone would go on longer
