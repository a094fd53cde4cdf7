"""The examples that come with the package, and copies of them that stand alone."""

import re
from dataclasses import dataclass
from pathlib import Path

from cht.errors import InputError, suggest
from cht.output.folder import refuse_file, writing

_PACKAGE = Path(__file__).parents[1]
_HOME = (_PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent) / "examples"
"""A wheel has examples/ and meshes/ inside the package, and a checkout has them beside it."""
_SHARED_FILE = re.compile(r'"(\.\./[^"\n]+)"')


@dataclass(frozen=True)
class Example:
    """`main` is its case or its script, which has the name of its folder, and whose first line asks a question."""

    main: Path

    @property
    def name(self) -> str:
        return self.main.stem

    @property
    def question(self) -> str:
        return self.main.read_text(encoding="utf-8").lstrip('#" ').partition("?")[0] + "?"

    def _contents(self) -> dict[str, bytes]:
        """A file that it shares with other examples comes along, and the case then names it as a neighbour."""
        home, contents = self.main.parent, {}
        for path in sorted(path for path in home.iterdir() if path.is_file()):
            contents[path.name] = path.read_bytes()
            if path.suffix == ".toml":
                text = contents[path.name].decode()
                contents |= {Path(name).name: (home / name).read_bytes() for name in _SHARED_FILE.findall(text)}
                contents[path.name] = _SHARED_FILE.sub(lambda name: f'"{Path(name[1]).name}"', text).encode()
        return contents

    def copy_to(self, folder: Path) -> list[str]:
        """Gives the names of the files. If one that is there would be changed, none is written."""
        contents = self._contents()
        refuse_file(folder)
        with writing(folder):
            for name, content in contents.items():
                if (path := folder / name).exists() and not (path.is_file() and path.read_bytes() == content):
                    raise InputError(
                        f"'{path}' is there already, and is not the example's. Name another folder with --out."
                    )
            for name, content in contents.items():
                (folder / name).write_bytes(content)
        return list(contents)


def examples() -> dict[str, Example]:
    mains = (path for path in sorted(_HOME.glob("*/*")) if path.stem == path.parent.name)
    return {path.stem: Example(path) for path in mains if path.suffix in (".toml", ".py")}


def find_example(name: str) -> Example:
    known = examples()
    if (spelt := re.sub("[- ]", "_", name.lower())) not in known:
        raise InputError(
            f"there is no example '{name}'. {suggest(spelt, [each for each in known if spelt in each] or known)}"
        )
    return known[spelt]
