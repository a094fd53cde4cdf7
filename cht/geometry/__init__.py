"""Exact curves, the shapes made of them, and the section that is left when holes and channels are cut out."""

from cht.geometry.profiles import profile, read_points
from cht.geometry.section import Section, cut_section
from cht.geometry.shapes import Shape, circle, polygon, rectangle, strip

__all__ = ["Section", "Shape", "circle", "cut_section", "polygon", "profile", "read_points", "rectangle", "strip"]
