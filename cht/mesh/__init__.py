"""Triangle meshes: sized to the section, made Delaunay, and relaxed by Lloyd's method."""

from cht.mesh.files.export import write_mesh
from cht.mesh.files.formats import read_mesh
from cht.mesh.files.tidy import MeshFile
from cht.mesh.generate import generate
from cht.mesh.given import fit_mesh
from cht.mesh.mesh import Mesh
from cht.mesh.quality import quality
from cht.mesh.relax import relax
from cht.mesh.sizing import size_field
from cht.mesh.voronoi import lloyd

__all__ = [
    "Mesh",
    "MeshFile",
    "fit_mesh",
    "generate",
    "lloyd",
    "quality",
    "read_mesh",
    "relax",
    "size_field",
    "write_mesh",
]
