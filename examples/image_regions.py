"""Split an image into connected regions that each hold the same amount of light.

python examples/image_regions.py regions.png [IMAGE]
"""

import sys

import numpy as np
from matplotlib import cbook, pyplot
from PIL import Image

import evenpart

source = sys.argv[2] if len(sys.argv) > 2 else cbook.get_sample_data("grace_hopper.jpg")
image = Image.open(source).convert("L")
image.thumbnail((64, 64))
light = np.asarray(image)

graph = evenpart.Graph.from_grid({"light": light})
result = evenpart.solve(graph, {"light": "2%"}, parts=6)
print(result)

_, (before, after) = pyplot.subplots(ncols=2, figsize=(9, 5), layout="constrained")
before.imshow(light, cmap="gray")
before.set_axis_off()
result.plot(after)
pyplot.savefig(sys.argv[1] if len(sys.argv) > 1 else "regions.png")
