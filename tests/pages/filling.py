"""Put what a program has worked out into a page, under the comment that marks its place."""

import re

from exact import ROOT

DOCS = ROOT / "docs"
PICTURES = DOCS / "pictures"


def table(rows):
    header, *body = rows
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *body))


def marks(page):
    return re.findall(r"^<!-- (.+) -->\n\n", page, re.MULTILINE)


def _place(mark):
    return re.compile(rf"(?<=<!-- {mark} -->\n\n)(?:.+\n)+")


def under(page, mark):
    return _place(mark).search(page)[0]


def filled(page, mark, paragraph):
    page, found = _place(mark).subn(lambda _: paragraph, page)
    assert found == 1, f"the page has nothing under <!-- {mark} -->"
    return page


def rewrite(path, change):
    path.write_text(change(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
