"""Run a page's code blocks in order, in the present folder, as a reader would.

| Block | What is done |
|---|---|
| `sh` | Each line is run. It must be a `cht` or a `dask` command, or one that tests/test_install.py runs. |
| `text` | The last command must have printed each line, with its numbers within 1 %. |
| `python` | It is run, with the names that earlier blocks made. |
| `toml`, from `# NAME` or `# Add to NAME` | It is saved in that file. A case that no command names is then solved. |
| `toml`, under `<!-- with EXAMPLE -->` | Its keys replace that example's, which is then solved. |

Any other block fails, and so does a run that warns of anything but an unused name.
"""

import re
import shlex
import socket
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest
from exact import ROOT
from typer.testing import CliRunner

import cht
from cht.case.model.data import join_key
from cht.cli import app

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
INSTALLING = "pip install ."
_BLOCK = re.compile(r"^(?:<!-- with (\w+) -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_NUMBER = r"\d+(?:\.\d+)?"


def blocks(page):
    """Each one's example, language and text."""
    return _BLOCK.findall(page.read_text(encoding="utf-8"))


def command(*words):
    """What `cht` prints, which must end well."""
    done = CliRunner().invoke(app, list(words), catch_exceptions=False, env={"COLUMNS": "200"})
    assert done.exit_code == 0, done.output
    return done.output


def assert_says(text, line):
    """The text has this line, but for spacing and for numbers that differ by 1 % or in their last digit."""
    words = (f"({_NUMBER})".join(map(re.escape, re.split(_NUMBER, word))) for word in line.split())
    found = re.search(r"\s+".join(words), text)
    assert found, f"{line!r} is not in {text!r}"
    for given, expected in zip(found.groups(), re.findall(_NUMBER, line), strict=True):
        last_digit = 1.01 * 0.1 ** len(expected.partition(".")[2]) * ("." in expected)
        assert float(given) == pytest.approx(float(expected), rel=0.01, abs=last_digit), line


def run_page(page):
    """Gives the names that its Python made."""
    names, printed, saved, named = {}, "", set(), set()
    with ExitStack() as background:
        port = _free_port()
        for example, language, text in blocks(page):
            if language == "sh":
                for line in text.replace("8786", port).splitlines():
                    printed = _run_line(line, background)
                    named.update(line.split())
            elif language == "text":
                for line in text.splitlines():
                    assert_says(printed, line)
            elif language == "python":
                exec(text, names)
            elif language == "toml" and example:
                _solve(ROOT / "examples" / example / f"{example}.toml", _keys(tomllib.loads(text)))
            else:
                assert language == "toml", f"no test runs this block of {page.name}:\n{text}"
                adding, name = re.match(r"# (Add to )?(\S+\.toml)\n", text).groups()
                with Path(name).open("a" if adding else "x", encoding="utf-8") as file:
                    file.write(text)
                saved.add(name)
    for name in saved - named:
        _solve(name)
    return names


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


def _run_line(line, background):
    if line == INSTALLING:
        return ""
    program, *words = shlex.split(line, comments=True)
    if (program, words[-1]) == ("dask", "&"):
        process = background.enter_context(subprocess.Popen([sys.executable, "-m", "dask", *words[:-1]]))
        background.callback(_stop, process)
        return ""
    assert program == "cht", f"no test runs {line!r}"
    if words[-2:-1] == [">"]:
        Path(words[-1]).write_text(command(*words[:-2]), encoding="utf-8")
        return ""
    printed = command(*words)
    assert words[0] not in ("run", "check") or "Warning" not in printed, printed
    return printed


def _stop(process):
    for each in (*psutil.Process(process.pid).children(recursive=True), process):
        each.kill()


def _keys(data, path=()):
    """Down to each table's own keys, so that the example keeps the rest of it."""
    for key, value in data.items():
        if isinstance(value, dict) and len(path) < 2:
            yield from _keys(value, (*path, key))
        else:
            yield join_key((*path, key)), value


def _solve(path, overrides=()):
    warnings = cht.solve(cht.load(path, dict(overrides))).summary["warnings"]
    assert [warning for warning in warnings if "is not used" not in warning] == [], warnings
