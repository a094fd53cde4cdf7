"""Properties of materials and fluids, in SI."""

from cht.properties.media import Fluid, Material

__all__ = ["Fluid", "Material"]
