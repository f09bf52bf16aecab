"""Puts the licences of the libraries in a wheel beside its own."""

from pathlib import Path

from .packages import package_of

PREAMBLE = """
Other software in this wheel
============================

The licence above covers phisd's own code. This wheel also holds the libraries below, each under the
terms in the folder of its name beside this file.

Some are under the GNU General Public License, among them FFTW and parts of CHOLMOD. If you pass the
wheel on, alone or within a product, the GPL applies to those libraries and to the plugins that link
them, and you must offer their source code. The host and the extension module link neither of the
two.
"""


def add_licences(folder: Path, bundled: dict[str, Path], compiled_in: list[Path]) -> None:
    """`bundled` has the original of each copied library, `compiled_in` a file of each other.

    The list goes at the end of LICENSE, which the metadata names, since the metadata itself must
    stay that of the sdist.
    """
    uses = [(f"bundled: {name}", file) for name, file in bundled.items()]
    uses += [("compiled in", file) for file in compiled_in]
    entries: dict[str, set[str]] = {}
    for use, file in uses:
        package = package_of(file)
        (folder / package.name).mkdir(exist_ok=True)
        for name, text in package.texts.items():
            (folder / package.name / name).write_bytes(text)
        entries.setdefault(package.name, set()).update([use, f"source: {package.source}"])

    with (folder / "LICENSE").open("a", encoding="utf-8") as licence:
        licence.write(PREAMBLE)
        for name, lines in sorted(entries.items()):
            print(f"\n{name}", *sorted(lines), sep="\n    ", file=licence)
