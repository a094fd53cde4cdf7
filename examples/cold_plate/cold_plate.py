"""How hot does a chip run on a water-cooled copper plate? Built from the layers alone, with no case file.

Everything is in SI, and heat flows are per metre of depth.
"""

from pathlib import Path

from matplotlib.figure import Figure

from cht.coupling import couple
from cht.fluid import Duct
from cht.geometry import cut_section, rectangle
from cht.mesh import generate
from cht.properties import Fluid, Material
from cht.solid import Boundary, Conduction

water = Fluid(density=997, specific_heat=4180, conductivity=0.6, viscosity=8.9e-4)
duct = Duct(
    fluid=water, start=(-0.005, 0.003), end=(0.065, 0.003), width=0.001, mean_velocity=0.5, inlet_temperature=293
)

section = cut_section(
    regions={"plate": rectangle((0, 0), (0.06, 0.008)), "chip": rectangle((0.02, 0.008), (0.04, 0.009))},
    channels={"water": duct.shape},
)
problem = Conduction(
    generate(section).mesh,
    materials={"plate": Material(conductivity=390), "chip": Material(conductivity=lambda T: 148 * (300 / T) ** 1.3)},
    boundaries={"junction": Boundary(on="chip.top", flux=5e5)},
)
result = couple(problem, {"water": duct})

heat = result.solid.boundary_heat["junction"]
outlet, mass_flow = result.ducts["water"].outlet_temperature, result.ducts["water"].mass_flow
print(f"The chip reaches {result.solid.temperature.max():.1f} K after {result.exchange.iterations} iterations.")
print(f"The water leaves at {outlet:.4f} K.")
print(f"An energy balance gives {293 + heat / (mass_flow * water.specific_heat):.4f} K.")

mesh, figure = result.solid.mesh, Figure(figsize=(8, 2.8), layout="constrained", dpi=110)
axes = figure.add_subplot(title="A chip on a cold plate: the metal alone", xlabel="x (mm)", ylabel="y (mm)", aspect=1)
field = axes.tripcolor(
    *mesh.points.T * 1000, mesh.triangles, result.solid.temperature, shading="gouraud", cmap="inferno"
)
figure.colorbar(field, location="bottom", aspect=45, label="Temperature (K)")
Path("results").mkdir(exist_ok=True)
figure.savefig("results/cold_plate.png")
print("See results/cold_plate.png.")
