"""From a case, in its own units and formulas, to a `Setup` in SI. Every value is checked on the way."""
