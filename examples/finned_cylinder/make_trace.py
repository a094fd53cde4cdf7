"""Write trace.csv: one cycle of an idealised petrol engine at part load. It is a model, and no measurement.

The charge is one zone of ideal gas. It is compressed and expanded along a polytrope, and a Wiebe curve releases its
heat. The valves then let it relax to the exhaust's state, and to the inlet's.
"""

from pathlib import Path

import numpy as np

RATIO, ROD_OVER_CRANK, EXPONENT = 8.0, 130 / 35, 1.3
INLET, EXHAUST = (0.6e5, 340.0), (1.1e5, 1000.0)
TEMPERATURE_RISE = 1750.0

angle = np.arange(-360, 360, 2.0)
turn = np.radians(angle)
travel = (1 - np.cos(turn) + ROD_OVER_CRANK - np.sqrt(ROD_OVER_CRANK**2 - np.sin(turn) ** 2)) / 2
volume = (1 + (RATIO - 1) * travel) / RATIO
burnt = 1 - np.exp(-5 * (np.maximum(angle + 20, 0) / 55) ** 3)
squeeze = volume ** (EXPONENT - 1)
temperature = (INLET[1] + np.cumsum(TEMPERATURE_RISE * np.gradient(burnt) * squeeze)) / squeeze
pressure = INLET[0] * temperature / INLET[1] / volume
for values, inlet, exhaust in zip((pressure, temperature), INLET, EXHAUST, strict=True):
    values[angle > 180] = exhaust + (values[angle == 180] - exhaust) * np.exp((180 - angle[angle > 180]) / 25)
    values[angle < -180] = inlet + (exhaust - inlet) * np.exp((-360 - angle[angle < -180]) / 25)

rows = np.column_stack([angle, pressure, temperature])
np.savetxt(Path(__file__).with_name("trace.csv"), rows, "%.5g", ",", header="angle,pressure,temperature", comments="")
