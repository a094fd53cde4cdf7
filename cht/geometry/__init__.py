"""Exact curves, the shapes made of them, and the section that is left when holes and channels are cut out."""

from cht.geometry.coatings import Coating
from cht.geometry.cutting import cut_section
from cht.geometry.dxf import read_drawing
from cht.geometry.fins import FinnedCylinder
from cht.geometry.pointfiles import read_points
from cht.geometry.profiles import profile
from cht.geometry.section import Section
from cht.geometry.shapes import Shape, circle, polygon, rectangle

__all__ = [
    "Coating",
    "FinnedCylinder",
    "Section",
    "Shape",
    "circle",
    "cut_section",
    "polygon",
    "profile",
    "read_drawing",
    "read_points",
    "rectangle",
]
