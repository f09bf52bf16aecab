"""Finds the package that installed a file, and that package's licence texts."""

import re
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

from .tools import RepairError, attempt, run


@dataclass
class Package:
    name: str
    source: str
    """Where the source code of this version is to be had."""
    texts: dict[str, bytes]
    """The licence files, by their names in the wheel."""


def package_of(file: Path) -> Package:
    file = file.resolve()
    package = python_package(file) or debian_package(file)
    if package is None:
        raise RepairError(f"the licence of {file} is unknown, since it is not from dpkg or pip.")
    if not package.texts:
        raise RepairError(f"{file} is from {package.name}, whose licence text is not installed.")
    return package


def python_package(file: Path) -> Package | None:
    sites = [str(folder) for folder in file.parents if folder.name.endswith("-packages")]
    for found in metadata.distributions(path=sites):
        files = [Path(name.locate()) for name in found.files or []]
        if file in files:
            source = f"{found.name}=={found.version} on PyPI"
            return Package(found.name, source, licences_among(files))
    return None


def licences_among(files: list[Path]) -> dict[str, bytes]:
    texts = {}
    for file in files:
        if re.match("licen[cs]e|copying|copyright|notice", file.name, re.IGNORECASE):
            texts[file.name] = file.read_bytes()
        elif file.suffix in (".h", ".hpp"):
            # A library within the package, as robin_map is in nanobind, has no licence file.
            comment = re.match(rb"\s*/\*.*?\*/\n", file.read_bytes(), re.DOTALL)
            if comment and b"Permission is hereby granted" in comment[0]:
                texts[f"LICENSE.{file.stem}"] = comment[0]
    return texts


def debian_package(file: Path) -> Package | None:
    # dpkg knows some files of /usr/lib by their older names in /lib.
    found = attempt("dpkg-query", "--search", file, str(file).removeprefix("/usr")).stdout
    owner = re.search(r"^([^\s,]+)(, \S+)*: /", found, re.MULTILINE)
    if owner is None:
        return None
    fields = "--showformat=${Package} ${source:Package} ${source:Version}"
    binary, name, version = run("dpkg-query", "--show", fields, owner[1]).split()
    texts = {}
    if (notice := Path("/usr/share/doc", binary, "copyright")).is_file():
        texts["copyright"] = notice.read_bytes()
        # Debian refers to the common licences and does not repeat them.
        cited = re.findall(r"/usr/share/common-licenses/[\w.+-]*\w", notice.read_text("latin-1"))
        texts |= {text.name: text.read_bytes() for text in map(Path, cited) if text.is_file()}
    return Package(name, f"apt-get source {name}={version}", texts)
