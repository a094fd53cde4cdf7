"""Triangle meshes: sized to the section, made Delaunay, and relaxed by Lloyd's method."""

from cht.mesh.files import MeshFile, read_mesh, write_mesh
from cht.mesh.generate import generate
from cht.mesh.given import fit_mesh
from cht.mesh.mesh import Mesh
from cht.mesh.quality import Quality, quality
from cht.mesh.relax import Relaxation, relax
from cht.mesh.sizing import SizeField, size_field
from cht.mesh.voronoi import RelaxedPoints, lloyd, voronoi_cells

__all__ = [
    "Mesh",
    "MeshFile",
    "Quality",
    "Relaxation",
    "RelaxedPoints",
    "SizeField",
    "fit_mesh",
    "generate",
    "lloyd",
    "quality",
    "read_mesh",
    "relax",
    "size_field",
    "voronoi_cells",
    "write_mesh",
]
