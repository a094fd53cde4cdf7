"""Meshes that other programs made, and meshes for other programs."""

from cht.mesh.files.export import write_mesh
from cht.mesh.files.formats import is_mesh_file, is_script, read_mesh
from cht.mesh.files.tidy import MeshFile

__all__ = ["MeshFile", "is_mesh_file", "is_script", "read_mesh", "write_mesh"]
