"""A channel's heat, and a cavity's flow, on a million cells and on a tenth of that."""

from functools import partial

import cavity
import numpy as np
from conduction import tenfold
from contest import agree, alternate, apart, timed

_LARGE, _SMALL = (3162, 316), (1000, 100)


def cht(cells):
    from cht.fluid import Condition, Duct, solve_duct
    from cht.properties import Fluid

    water = Fluid(density=1000, specific_heat=4180, conductivity=0.6, viscosity=1e-3)
    flow = {"start": (0, 0), "end": (0.1, 0), "width": 0.001, "mean_velocity": 0.05, "inlet_temperature": 300}
    with timed():
        duct = Duct(fluid=water, walls=dict.fromkeys(("left", "right"), Condition(flux=1e4)), cells=cells, **flow)
        return solve_duct(duct).nusselt_downstream


def rows(_, rounds):
    trials = alternate({str(cells): partial(apart, cht, cells) for cells in (_LARGE, _SMALL)}, rounds)
    for each in trials.values():
        agree("The share by which Nu differs from 140 / 17", abs(each[0].answer * 17 / 140 - 1), 1e-3)
    large, small = trials.values()
    yield tenfold("A channel on {} by {} cells".format(*_LARGE), large, "{} by {} cells".format(*_SMALL), small)

    trials = alternate({f"{side} by {side}": partial(apart, cavity.cht, side) for side in (1000, 316)}, min(rounds, 3))
    large, small = trials.values()
    agree("The difference in the cavity's velocities", np.abs(large[0].answer - small[0].answer).max(), 2e-3)
    yield tenfold("The cavity's flow on 1000 by 1000 cells", large, "316 by 316 cells", small)
