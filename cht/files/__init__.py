"""Text files as people save them, and the one reader for all tables of numbers."""
