"""Decode land-110m.json of the npm package world-atlas into data/coastline.json."""

import json
import sys
from pathlib import Path

import numpy as np

topology = json.loads(Path(sys.argv[1]).read_text("utf-8"))
scale, offset = (np.array(topology["transform"][key]) for key in ("scale", "translate"))
arcs = [np.cumsum(arc, axis=0) * scale + offset for arc in topology["arcs"]]
rings = []
for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
    ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in polygon[0]])
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)  # no jumps at the date line
    if abs(ring[-1, 0] - ring[0, 0]) > 180:  # Antarctica closes through the pole
        ring = np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90]])
    rings.append(ring.round(2).tolist())
target = Path(__file__).parents[1] / "data" / "coastline.json"
target.write_text(json.dumps(rings, separators=(",", ":")) + "\n")
