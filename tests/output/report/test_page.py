"""report.html, in a real browser."""

import re

import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

from cht.output import thinning

HELD_ENDS = (
    'boundaries.cold={ on = "plate.left", temperature = 20 }',
    'boundaries.hot={ on = "plate.right", temperature = 420 }',
    "units.temperature=C",
    "regions.plate.move=[1000, -50]",
)


def point_at(page, right, down):
    """What the page reads, this many pixels from the middle of the field: a temperature, a part, x and y."""
    ActionChains(page, duration=0).move_to_element_with_offset(page.find_element("id", "field"), right, down).perform()
    text = page.find_element("id", "reading").text
    found = re.fullmatch(r"(?:(\S+) \S+ in (.*)|Outside the section), at \((\S+), (\S+)\) mm", text)
    return found[1] and float(found[1]), found[2], float(found[3]), float(found[4])


def test_the_pointer_reads_the_exact_field_before_and_after_zooming_and_dragging(plate, browse, tmp_path):
    plate(*HELD_ENDS).save(tmp_path, plots=False)
    page = browse(tmp_path)
    before = [point_at(page, right, 20) for right in (200, 300)]
    assert point_at(page, 0, -220)[:2] == (None, None)

    canvas = page.find_element("id", "field")
    ActionChains(page).scroll_from_origin(ScrollOrigin.from_element(canvas, 200, 20), 0, -1000).perform()
    after = [point_at(page, right, 20) for right in (200, 300)]
    assert after[0][2:] == pytest.approx(before[0][2:], abs=0.05)
    assert after[1][2] - after[0][2] < (before[1][2] - before[0][2]) / 5

    ActionChains(page, duration=0).click_and_hold().move_by_offset(-400, 0).release().perform()
    dragged = point_at(page, -100, 20)
    assert dragged[2] == pytest.approx(after[1][2], abs=0.01)
    for temperature, part, x, _ in (*before, *after, dragged):
        assert (temperature, part) == (pytest.approx(20 + 10 * (x - 1000), abs=0.02), "plate")
    page.find_element("id", "reset").click()
    assert point_at(page, 200, 20) == before[0]


def test_the_field_is_painted_from_dark_to_light(plate, browse, tmp_path):
    plate(*HELD_ENDS).save(tmp_path, plots=False)
    row = browse(tmp_path).execute_script(
        "const c = document.getElementById('field');"
        "return [...c.getContext('2d').getImageData(0, c.height / 2 + 30, c.width, 1).data];"
    )
    pixels = np.reshape(row, (-1, 4))
    lightness = pixels[pixels[:, 3] == 255, :3] @ [0.3, 0.6, 0.1]
    assert len(lightness) == pytest.approx(0.92 * len(pixels), abs=4)
    assert (np.diff([np.median(part) for part in np.array_split(lightness, 8)]) > 10).all()


@pytest.mark.parametrize("most_nodes", [60_000, 250])
def test_solid_and_coolant_read_as_the_result_does_even_when_thinned(cooled, browse, tmp_path, monkeypatch, most_nodes):
    monkeypatch.setattr(thinning, "MOST_NODES", most_nodes)
    (result := cooled()).save(tmp_path, plots=False)
    page = browse(tmp_path)
    for down, name in ((-70, "plate"), (21, "channel duct"), (80, "plate")):
        temperature, part, x, y = point_at(page, 150, down)
        assert part == name
        assert temperature == pytest.approx(result.temperature_at([x / 1e3, y / 1e3])[0], abs=0.3)
    assert ("thinned" in page.find_element("tag name", "body").text) == (most_nodes == 250)


def test_it_holds_the_inputs_the_numbers_the_warnings_and_every_figure(cooled, browse, tmp_path):
    (result := cooled("materials.steel.max_temperature=310")).save(tmp_path)
    page, summary = browse(tmp_path), result.summary
    text = " ".join(page.find_element("tag name", "body").text.split())
    heat = f"{summary['boundaries']['hot']['heat_in']:.7g}"
    for words in ("boundaries.hot.convection.h 500", f"{summary['temperature']['max']:.2f} K", f"Boundary hot {heat}"):
        assert words in text
    assert summary["warnings"][0] in text
    widths = [image.get_property("naturalWidth") for image in page.find_elements("tag name", "img")]
    assert len(widths) == len(list(tmp_path.glob("*.png"))) > 3
    assert min(widths) > 500


def test_the_users_text_stays_text(solve, browse, tmp_path):
    name = "</script><!--<img src=x onerror=alert(1)> &amp; 翼"
    case = f"""
        title = "</title>{name}"
        units.length = "mm"
        materials."{name}" = {{ conductivity = 1, max_temperature = 1 }}
        regions."{name}" = {{ material = "{name}", rectangle = [[0, 0], [2, 1]] }}
        boundaries."{name}" = {{ on = "{name}", temperature = 300 }}
        mesh.size = 0.5
    """
    solve(case).save(tmp_path, plots=False)
    page = browse(tmp_path)
    assert page.title == page.find_element("tag name", "h1").text == f"</title>{name}"
    assert point_at(page, 0, 0)[:2] == (300, name)
    assert name in page.find_element("class name", "warnings").text
    assert page.find_elements("tag name", "img") == []
