"""Copies the shared libraries that a wheel needs into it, with auditwheel."""

import hashlib
import re
import shutil
import sys
from pathlib import Path

from .licences import add_licences
from .tools import RepairError, attempt, run


def obstacle() -> str | None:
    """Why no wheel can be repaired on this machine."""
    if sys.platform == "linux" and shutil.which("dpkg-query"):
        return None
    return "that takes Linux with dpkg, which supplies the libraries' licences."


def repair(wheel: Path, compiled_in: list[Path], scratch: Path) -> Path:
    """The self-contained wheel, in `scratch`. `compiled_in` has a file of each such library."""
    if reason := obstacle():
        raise RepairError(reason)
    linked = linked_libraries(unpack(wheel, scratch / "before"))
    run(sys.executable, "-m", "auditwheel", "repair", "--wheel-dir", scratch / "repaired", wheel)
    (repaired,) = scratch.glob("repaired/*.whl")
    tree = unpack(repaired, scratch / "after")
    # auditwheel bundles no C++ runtime, and that of the compiler may be newer than the system's.
    linked_libraries(tree, LD_LIBRARY_PATH="")

    bundled = {copy.name: original(copy, linked) for copy in sorted(tree.glob("*.libs/*"))}
    (dist_info,) = tree.glob("*.dist-info")
    add_licences(dist_info / "licenses", bundled, compiled_in)
    run(sys.executable, "-m", "wheel", "pack", "--dest-dir", scratch, tree)
    (packed,) = scratch.glob("*.whl")
    return packed


def unpack(wheel: Path, folder: Path) -> Path:
    run(sys.executable, "-m", "wheel", "unpack", "--dest", folder, wheel)
    (tree,) = folder.iterdir()
    return tree


def linked_libraries(tree: Path, **variables: str) -> set[Path]:
    """The files that the dynamic linker loads for the binaries in `tree`, which must all load."""
    libraries = set()
    # A bundled library may find another only through the RPATH of the binary that loads it.
    for file in sorted(set(tree.rglob("*")) - set(tree.glob("*.libs/*"))):
        if file.is_file() and file.read_bytes().startswith(b"\x7fELF"):
            done = attempt("ldd", file, **variables)
            lines = (done.stdout + done.stderr).replace(f"{tree}/", "").splitlines()
            faults = [line.strip() for line in lines if "not found" in line]
            if faults or done.returncode != 0:
                reason = "; ".join(faults or lines)
                raise RepairError(f"{file.relative_to(tree)} would not load: {reason}")
            paths = re.findall(r"(/.*) \(0x\w+\)$", done.stdout, re.MULTILINE)
            libraries |= {Path(path).resolve() for path in paths}
    return libraries


def original(copy: Path, candidates: set[Path]) -> Path:
    """auditwheel puts the start of the original's SHA-256 into the name of each copy."""
    for file in candidates:
        if hashlib.sha256(file.read_bytes()).hexdigest()[:8] in copy.name:
            return file
    raise RepairError(f"auditwheel bundled {copy.name}, which the build does not link.")
