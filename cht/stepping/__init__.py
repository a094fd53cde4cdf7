"""Integration in time, for any equations of the form  d heat(T) / dt = rate(T, t)."""
