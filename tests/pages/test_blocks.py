"""Every code block of the README and the manual runs as it is written."""

from pathlib import Path

import ezdxf
import pytest
from exact.meshes import grid, msh22
from pages.blocks import PAGES, assert_says, blocks, run_page

from cht.output.plots.style import STYLE


def _readers_files():
    """What docs/files.md takes its reader to have."""
    drawing = ezdxf.new(units=ezdxf.units.MM)
    space = drawing.modelspace()
    space.add_lwpolyline([(0, 0), (40, 0), (40, 20), (0, 20)], close=True, dxfattribs={"layer": "OUTLINE"})
    space.add_circle((20, 10), 4, dxfattribs={"layer": "BORES"})
    drawing.saveas("base.dxf")
    points, quads = grid(20, 10)
    groups = {"metal": quads[:160], "air": quads[160:], "flame": quads[:10, :2], 3: quads[10:20, :2]}
    Path("part.msh").write_text(msh22(points, groups))


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=[pytest.mark.slow] * (page.stem == "studies")) for page in PAGES if blocks(page)],
    ids=lambda page: page.stem,
)
def test_the_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(STYLE, "figure.dpi", 50)
    if page.stem == "files":
        _readers_files()
    names = run_page(page)
    if page.stem == "python":
        assert names["result"].summary["heat_balance"] < 1e-5
    if page.stem == "studies":
        assert names["fit"].warnings == []
    if page.stem == "tutorial":
        assert names["result"].channels["water"].outlet_temperature == pytest.approx(293.15 + 1e4 / 0.997 / 4180)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_no_block_is_passed_over(page):
    assert page.read_text(encoding="utf-8").count("```") == 2 * len(blocks(page))


@pytest.mark.parametrize("block", ["```sh\nrm x\n```", "```\nplain\n```", "```sh\ncht run missing.toml\n```"])
def test_a_block_that_cannot_be_run_fails(block, write):
    with pytest.raises(AssertionError):
        run_page(write(block, "page.md"))


@pytest.mark.parametrize("line", ["Hot spot 93.00 K", "Cold spot 91.07 K"])
def test_a_line_that_was_not_printed_fails(line):
    assert_says("Hot spot    91.07 K", "Hot spot 91.10 K")
    with pytest.raises(AssertionError):
        assert_says("Hot spot    91.07 K", line)
