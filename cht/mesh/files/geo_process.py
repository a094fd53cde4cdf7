"""The program that `geo` starts: SCRIPT OUTPUT SIZE MOST_NODES. It imports nothing of cht's, to start quickly."""

import sys

FAILED, NOT_LOADED, SOLID, TOO_FINE = range(11, 15)


def main(script: str, output: str, size: float, most_nodes: float) -> int:
    try:
        import gmsh
    except (ImportError, OSError) as error:
        print(error, file=sys.stderr)
        return NOT_LOADED
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        gmsh.open(script)
        if gmsh.model.getEntities(3):
            return SOLID
        if not gmsh.model.getEntities(2):
            raise ValueError("it defines no surface")
        x0, y0, _, x1, y1, _ = gmsh.model.getBoundingBox(-1, -1)
        corners = [own for own in gmsh.model.mesh.getSizes(gmsh.model.getEntities(0)) if own > 0]
        longest = min(size or gmsh.option.getNumber("Mesh.MeshSizeMax"), max(corners, default=1e22))
        if (x1 - x0) * (y1 - y0) > most_nodes * longest**2:
            print((x1 - x0) * (y1 - y0), longest, file=sys.stderr)
            return TOO_FINE
        if size:
            gmsh.model.mesh.clear()
            gmsh.option.setNumber("Mesh.MeshSizeMax", size)
        # A script that has meshed itself may also have refined the result.
        if not len(gmsh.model.mesh.getElementTypes(2)):
            gmsh.model.mesh.generate(2)
        # Once there is any group, Gmsh saves nothing else.
        saves_all = gmsh.option.getNumber("Mesh.SaveAll") or not gmsh.model.getPhysicalGroups(2)
        for option, value in (("SaveAll", saves_all), ("MshFileVersion", 4.1), ("Binary", 1), ("Format", 1)):
            gmsh.option.setNumber(f"Mesh.{option}", value)
        gmsh.write(output)
    except Exception as error:
        print(error, file=sys.stderr)
        return FAILED
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2], float(sys.argv[3]), float(sys.argv[4])))
