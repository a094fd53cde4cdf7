"""The `cht` command."""

from cht.cli.commands import app as app
