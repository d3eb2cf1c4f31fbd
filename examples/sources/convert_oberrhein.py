"""Remake oberrhein.json from pandapower's MV Oberrhein grid. Needs pandapower and pyproj."""

import json
from pathlib import Path

from pandapower.networks import mv_oberrhein
from pyproj import Transformer

TARGET = Path(__file__).parents[1] / "oberrhein.json"
TO_METRES = Transformer.from_crs("EPSG:4326", "EPSG:25832", always_xy=True)


def main() -> None:
    grid = mv_oberrhein()
    nodes = []
    for bus, place in grid.bus.geo.sort_index().items():
        megawatts = grid.load.p_mw[grid.load.bus == bus]
        x, y = TO_METRES.transform(*json.loads(place)["coordinates"])
        weights = {"kw": round(1000 * megawatts.sum()), "loads": len(megawatts)}
        nodes.append({"id": bus, **weights, "x": round(x), "y": round(y)})
    # Lines with an open switch count too: which switches to open is the question.
    branches = grid.line[["from_bus", "to_bus"]].to_numpy().tolist()
    branches += grid.trafo[["hv_bus", "lv_bus"]].to_numpy().tolist()
    edges = [{"source": tail, "target": head} for tail, head in sorted(map(sorted, branches))]
    graph = {"directed": False, "multigraph": False, "graph": {}, "nodes": nodes, "edges": edges}
    TARGET.write_text(json.dumps(graph).replace("}, {", "},\n{") + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
