"""From a `Setup` through the solvers to a `Solution`, on a mesh that is refined until it will do."""
