"""The vane as arrays that any library can take, with convection all round, and each library's statement of it."""

import numpy as np

MILLION, TENTH = 0.0353e-3, 0.1069e-3
"""The mesh sizes, in m, that give a million nodes and a tenth of that."""
CONDUCTIVITY, DENSITY, SPECIFIC_HEAT = 16.27, 8030, 502
LOADS = {"gas": (400, 1600), "coolant": (600, 600)}
"""h, and the fluid's temperature."""
SPAN = 1000


def write(size, path):
    from exact import vane_section

    from cht.mesh import generate

    mesh = generate(vane_section(), size).mesh
    inside = np.concatenate([*(mesh.boundaries[name] for name in "ABC"), mesh.walls["slot"]])
    np.savez(path, points=mesh.points, triangles=mesh.triangles, gas=mesh.boundaries["blade"], coolant=inside)
    return len(mesh.points)


def read(path):
    with np.load(path) as file:
        return file["points"], file["triangles"], {name: file[name] for name in LOADS}


def for_cht(path):
    """The mesh is bare arrays, so finding its edges is left to the timed part."""
    from cht.mesh import Mesh
    from cht.properties import Material
    from cht.solid import Boundary, Conduction, Convection

    points, triangles, edges = read(path)
    return Conduction(
        Mesh(points, triangles, np.zeros(len(triangles), dtype=int), ("vane",), edges),
        {"vane": Material(CONDUCTIVITY, density=DENSITY, specific_heat=SPECIFIC_HEAT)},
        {name: Boundary(name, convection=Convection(*load)) for name, load in LOADS.items()},
        initial_temperatures={"vane": 600},
    )


def for_scikit_fem(path):
    """A function that assembles the basis, the matrix and the load. The mesh's edges are found beforehand."""
    from skfem import Basis, ElementTriP1, FacetBasis, MeshTri
    from skfem.models.poisson import laplace, mass, unit_load

    points, triangles, edges = read(path)
    mesh = MeshTri(points.T.copy(), triangles.T.copy())
    surface = mesh.boundary_facets()
    number = dict(zip(map(tuple, mesh.facets[:, surface].T.tolist()), surface, strict=True))
    facets = {name: np.array([number[*edge] for edge in np.sort(own).tolist()]) for name, own in edges.items()}

    def assemble():
        basis = Basis(mesh, ElementTriP1())
        matrix, load = CONDUCTIVITY * laplace.assemble(basis), 0
        for name, (h, temperature) in LOADS.items():
            side = FacetBasis(mesh, ElementTriP1(), facets=facets[name])
            matrix, load = matrix + h * mass.assemble(side), load + h * temperature * unit_load.assemble(side)
        return basis, matrix, load

    return assemble


def for_ngsolve(path):
    import ngsolve
    from netgen import meshing

    points, triangles, edges = read(path)
    mesh = meshing.Mesh(dim=2)
    mesh.AddPoints(np.pad(points, ((0, 0), (0, 1))))
    mesh.AddElements(dim=2, index=mesh.AddRegion("vane", dim=2), data=triangles.astype(np.int32))
    for name, own in edges.items():
        mesh.AddElements(dim=1, index=mesh.AddRegion(name, dim=1), data=own.astype(np.int32))
    return ngsolve.Mesh(mesh)
