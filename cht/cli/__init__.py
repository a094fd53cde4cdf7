"""The `cht` command."""

from cht.cli.commands import app

__all__ = ["app"]
