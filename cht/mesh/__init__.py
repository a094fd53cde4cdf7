"""Triangle meshes: sized to the section, made Delaunay, and relaxed by Lloyd's method."""

from cht.mesh.generate import generate
from cht.mesh.mesh import Mesh
from cht.mesh.quality import Quality, quality
from cht.mesh.relax import Relaxation, relax
from cht.mesh.sizing import SizeField, size_field
from cht.mesh.voronoi import RelaxedPoints, lloyd, voronoi_cells

__all__ = [
    "Mesh",
    "Quality",
    "Relaxation",
    "RelaxedPoints",
    "SizeField",
    "generate",
    "lloyd",
    "quality",
    "relax",
    "size_field",
    "voronoi_cells",
]
