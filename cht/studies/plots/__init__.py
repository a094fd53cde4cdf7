"""Each study's figures."""
