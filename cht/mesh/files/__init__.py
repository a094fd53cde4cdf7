"""Meshes that other programs made, and meshes for other programs."""
