"""Text files as people save them, and the one reader for all tables of numbers."""

from cht.files.sheet import Row, Sheet, read_sheet
from cht.files.table import DataFile, read_table
from cht.files.text import Text, find_file, read_text

__all__ = ["DataFile", "Row", "Sheet", "Text", "find_file", "read_sheet", "read_table", "read_text"]
