import numpy as np
import pytest
from matplotlib.image import imread

from cht.mesh.mesh import signed_areas
from cht.output import thinning
from cht.output.plots import meshes


def test_a_thinned_solid_keeps_its_area_its_outline_and_its_hot_spot(cooled, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_NODES", 500)
    solid = cooled("mesh.size=0.3").solid
    triangles, _ = thinning.thinned_triangles(solid)
    assert len(triangles) < len(solid.mesh.triangles) / 3
    assert signed_areas(solid.mesh.points[triangles]).sum() == pytest.approx(0.04 * 0.009)
    assert {*solid.mesh.surface.ravel(), np.argmax(solid.temperature)} <= set(triangles.ravel())


@pytest.mark.slow
def test_a_thinned_picture_looks_like_the_whole_one(cooled, monkeypatch, tmp_path):
    (result := cooled("mesh.size=0.3", "channels.duct.cells=[100, 30]")).save(tmp_path / "whole")
    monkeypatch.setattr(thinning, "MOST_NODES", 1500)
    result.save(tmp_path / "thinned")
    for name in ("temperature.png", "channel-duct.png"):
        whole, thinned = (imread(tmp_path / folder / name) for folder in ("whole", "thinned"))
        assert 0 < np.abs(whole - thinned).mean() < 0.004


def test_a_large_mesh_is_drawn_in_detail_and_says_so(cooled, monkeypatch):
    monkeypatch.setattr(meshes, "_MOST_SHOWN", 500)
    monkeypatch.setattr(meshes, "_IN_DETAIL", 200)
    result = cooled()
    for draw in (meshes.triangles, meshes.voronoi):
        axes = draw(result._solution.setup, result.solid.mesh).axes[0]
        assert "detail" in axes.get_title()
        assert 100 < len(axes.collections[0].get_paths()) <= 200
