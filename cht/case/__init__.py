"""The typed case, its reader, and the way from a case through the solvers to a solution."""
