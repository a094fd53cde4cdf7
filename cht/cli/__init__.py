"""The `cht` command."""
