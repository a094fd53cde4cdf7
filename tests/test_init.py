"""What the package makes public, and what it loads."""

import subprocess
import sys


def loaded_by(code):
    done = subprocess.run(
        [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"], capture_output=True, text=True, check=True
    )
    return set(done.stdout.split())


def test_the_command_starts_without_the_solvers():
    assert not {"numpy", "pydantic"} & loaded_by("import cht.cli.commands")


def test_a_default_run_loads_none_of_the_slow_libraries(cooled_file, tmp_path):
    code = f"import cht; cht.solve(cht.load({str(cooled_file)!r})).save({str(tmp_path / 'out')!r}, plots=False)"
    modules = loaded_by(code)
    assert "meshpy" in modules
    assert not {"gmsh", "matplotlib", "CoolProp", "ezdxf", "h5py", "meshio", "pyamg", "scipy.interpolate"} & modules
