"""Small meshes whose every number is known."""

import numpy as np


def grid(across, up, width=None, height=None):
    """Points (n, 3) and anticlockwise quadrilaterals, row by row. The cells are unit squares unless a size is given."""
    x, y = np.meshgrid(np.linspace(0, width or across, across + 1), np.linspace(0, height or up, up + 1))
    node = np.arange(x.size).reshape(x.shape)
    quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1).reshape(-1, 4)
    return np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)]), quads


def msh22(points, groups):
    """The text of a Gmsh 2.2 file. `groups` maps a name or a number to cells of two, three or four nodes."""
    tags = {name: name if isinstance(name, int) else 100 + k for k, name in enumerate(groups)}
    names = [f'{1 + (groups[name].shape[1] > 2)} {tag} "{name}"' for name, tag in tags.items() if name != tag]
    nodes = [f"{k} {x} {y} {z}" for k, (x, y, z) in enumerate(points, 1)]
    cells = [(tags[name], cell) for name in groups for cell in groups[name]]
    cells = [f"{k} {len(cell) - 1} 2 {tag} 1 {' '.join(map(str, cell + 1))}" for k, (tag, cell) in enumerate(cells, 1)]
    parts = {"PhysicalNames": names, "Nodes": nodes, "Elements": cells}
    body = (f"${name}\n" + "\n".join([str(len(rows)), *rows]) + f"\n$End{name}\n" for name, rows in parts.items())
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(body)
