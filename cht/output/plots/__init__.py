"""The figures of a run. Matplotlib is slow to load, so these are imported only when one is wanted."""
