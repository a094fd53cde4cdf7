"""The case, as a file is read into it. Numbers here are as the user wrote them: in their units, or as formulas.

The text under each key is what users read of it, in `cht schema` and in the tables of docs/case-file.md.
"""

from cht.case.model.case import (
    Case as Case,
    Coupling as Coupling,
    Measurement as Measurement,
    Meshing as Meshing,
    Time as Time,
    Units as Units,
)
from cht.case.model.coolants import (
    Channel as Channel,
    Fluid as Fluid,
    Passage as Passage,
    Ribs as Ribs,
    Solver as Solver,
)
from cht.case.model.loads import (
    AirCooling as AirCooling,
    Boundary as Boundary,
    Convection as Convection,
    Engine as Engine,
    Film as Film,
    Radiation as Radiation,
    Wall as Wall,
    Walls as Walls,
)
from cht.case.model.solids import (
    Circle as Circle,
    Coating as Coating,
    Contact as Contact,
    FinnedCylinder as FinnedCylinder,
    Hole as Hole,
    Material as Material,
    Region as Region,
    Shaped as Shaped,
)
from cht.case.model.values import Table as Table
