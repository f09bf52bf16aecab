"""pip's installs, in clean environments outside the checkout and without the build's libraries."""

import json
import math
import re
import shutil
import sys
from functools import partial
from pathlib import Path

import pytest
from harness import BUILD, HOST, PLUGINS, ROOT, flags
from installing import attempt, call, check_licences, isolated, new_environment
from manual import follow

MAIN_JOB = ["--problem", "allen_cahn.so", "--precond", "cholmod_shift.so", "--json"]
CACHE = (BUILD / "CMakeCache.txt").read_text()

# Elsewhere, as under conda, the wheel uses the libraries where they are.
BUNDLED = shutil.which("dpkg-query") and "\nCHOLMOD_LIBRARY:FILEPATH=/usr/lib/" in CACHE
if_bundled = pytest.mark.skipif(not BUNDLED, reason="the libraries are not from dpkg")

# What every manylinux system has.
SYSTEM = re.compile(r"ld-linux|ld64|lib(c|m|mvec|dl|rt|pthread|z|expat|gcc_s|stdc\+\+)\.so")

# With these as in the main build, and a build folder in the same place, ccache compiles nothing.
SHARED = r"CMAKE_(C|CXX)_(COMPILER|COMPILER_LAUNCHER|FLAGS)|CMAKE_UNITY_BUILD\w*|nanobind_DIR"
SHARED += "|PHISD_WARNINGS_AS_ERRORS"


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return tmp_path_factory.mktemp("install")


@pytest.fixture(scope="module")
def repository(place):
    """The working tree, with any changes, as a repository of its own."""
    copy = place / "source"
    shutil.copytree(
        ROOT, copy, ignore=shutil.ignore_patterns(".*", "build*", "tests", "__pycache__")
    )
    git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        call(place, *git, *command)
    return copy


@pytest.fixture(scope="module")
def sdist(place, repository):
    """The folder that the source distribution unpacks to."""
    hook = "import os, wheel_backend; os.chdir('source'); wheel_backend.build_sdist('../dist')"
    call(place, sys.executable, "-Bc", hook, PYTHONPATH=str(repository / "host" / "python"))
    (archive,) = place.glob("dist/phisd-*.tar.gz")
    call(place, "tar", "-xf", archive)
    # pip caches the wheel of a folder whose name has a version, and might reuse an old one.
    return (place / archive.name.removesuffix(".tar.gz")).rename(place / "sdist")


def build_settings():
    entries = re.finditer(rf"^(?P<name>{SHARED}):\w+=(?P<value>.+)$", CACHE, re.MULTILINE)
    return ["-Cbuild-dir=build", *(f"-Ccmake.define.{e['name']}={e['value']}" for e in entries)]


@pytest.fixture(scope="module", params=["wheel", "git"])
def python(request, place, repository, sdist):
    """An installation's interpreter. The wheel is built as for an index, from the sdist."""
    if request.param == "wheel":
        wheel = [sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", "dist"]
        call(place, *wheel, *build_settings(), sdist)
        wanted = list(place.glob("dist/phisd-*.whl"))
    else:
        wanted = [*build_settings(), f"git+{repository.as_uri()}"]
    return new_environment(place, request.param, *wanted)


def site_packages(python):
    return next(python.parents[1].glob("lib/python*/site-packages"))


def linked(place, *binaries):
    """The libraries that the binaries load and that a system need not have, with their files."""
    found = re.findall(r"(\S+) => (.*?)(?: \(0x\w+\))?$", call(place, "ldd", *binaries), re.M)
    return {name: Path(file) for name, file in found if not SYSTEM.match(Path(name).name)}


@pytest.fixture(scope="module")
def hiding(place):
    """The variables that hide every library that the serial build links."""
    serial = [plugin for plugin in PLUGINS.glob("*.so") if "petsc" not in plugin.name]
    names = linked(place, HOST, *serial, *BUILD.glob("python/phisd/_core*.so"))
    source = Path(__file__).with_name("hide_libraries.c")
    call(place, "cc", "-shared", "-fPIC", source, "-o", "hide.so")
    return dict(LD_AUDIT=str(place / "hide.so"), HIDDEN_LIBRARIES=f"/{'/'.join(names)}/")


@pytest.fixture
def elsewhere(place, hiding):
    """Runs a command as on a machine without the build's libraries."""
    return partial(call, place, **(hiding if BUNDLED else {}))


@if_bundled
def test_hiding_breaks_what_is_not_repaired(place, hiding):
    load = [sys.executable, "-c", "import ctypes, sys; ctypes.CDLL(sys.argv[1])"]
    for command, library in [
        ([HOST, *MAIN_JOB], "libfmt"),
        ([*load, PLUGINS / "cholmod_shift.so"], "libcholmod"),
        ([*load, PLUGINS / "fft.so"], "libfftw3"),
    ]:
        call(place, *command)
        done = attempt(place, *command, **hiding)
        assert done.returncode != 0 and library in done.stderr, done.stderr


def check_main_job_and_readme_example(run, python):
    result = json.loads(run(python.with_name("phisd-host"), *MAIN_JOB))
    assert (result["status"], result["index"]) == ("converged", 1)
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    run(python, "-c", example + "\nassert result.success and result.index == 1")


def test_main_job_and_readme_example(python, elsewhere):
    check_main_job_and_readme_example(elsewhere, python)
    assert (site_packages(python) / "phisd" / "py.typed").is_file()


@if_bundled
def test_every_binary_takes_its_libraries_from_the_wheel(place, python):
    site = site_packages(python)
    libraries = linked(place, site / "phisd/bin/phisd-host", *site.glob("phisd/**/*.so"))
    assert {file.resolve() for file in libraries.values()} == set(site.glob("phisd.libs/*"))
    (wheel,) = site.glob("phisd-*.dist-info/WHEEL")
    assert "-manylinux_" in wheel.read_text()
    # FFTW's planner has one lock, so all plugins must share one copy.
    assert len(list(site.glob("phisd.libs/libfftw3-*"))) == 1


def test_bundled_lapack_beside_numpys_and_scipys(python, elsewhere):
    """A dense factor of this size is supernodal, and so calls LAPACK, the BLAS and OpenMP."""
    script = """if True:
        import numpy as np, phisd, scipy.linalg
        n = 800
        random = np.random.default_rng(0)
        q = scipy.linalg.qr(random.normal(size=(n, n)))[0]
        h = (q * np.r_[-1, np.linspace(2, 50, n - 1)]) @ q.T
        h, b = (h + h.T) / 2, random.normal(size=n)
        result = phisd.find_saddle(lambda x: h @ x - b, 0 * b, hessian=h, precond="cholmod_shift")
        assert result.success and result.index == 1, result.message
        np.testing.assert_allclose(result.x, scipy.linalg.solve(h, b), atol=1e-4)
    """
    elsewhere(python, "-c", script, OPENBLAS_NUM_THREADS="2", OMP_NUM_THREADS="2")


@pytest.mark.parametrize(
    "compiler, source, parameters, saddle",
    [
        (["cc"], "c_problem/double_well.c", {"n": 2}, [0, 0]),
        (["c++", "-std=c++20"], "cpp_problem/pendulum.cpp", {"k": 3}, [math.pi, 0]),
    ],
    ids=["c", "cpp"],
)
def test_a_plugin_builds_against_get_include(
    place, python, elsewhere, compiler, source, parameters, saddle
):
    include = elsewhere(python, "-c", "import phisd; print(phisd.get_include())").strip()
    assert Path(include).is_relative_to(site_packages(python))
    source = ROOT / "plugins" / "templates" / source
    call(place, *compiler, "-shared", "-fPIC", "-I", include, source, "-o", "mine.so")

    x, y = saddle[0] - 0.3, 0.2
    options = ["--problem", "./mine.so", *flags("-P", parameters), f"--x0={x},{y}", "--json"]
    result = json.loads(elsewhere(python.with_name("phisd-host"), *options))
    assert (result["status"], result["x"]) == ("converged", pytest.approx(saddle, abs=1e-5))
    search = f"phisd.find_saddle('./mine.so', [{x}, {y}], parameters={parameters})"
    found = elsewhere(python, "-c", f"import phisd; print({search}.x.tolist())")
    assert json.loads(found) == pytest.approx(saddle, abs=1e-5)


@if_bundled
def test_each_library_has_its_licence(python):
    texts = check_licences(site_packages(python))
    for package, words in [
        ("fftw", "TERMS AND CONDITIONS FOR COPYING, DISTRIBUTION AND MODIFICATION"),
        ("suitesparse", "Timothy A. Davis"),
        ("boost", "Boost Software License"),
        ("eigen", "Mozilla Public License"),
        ("fmt", "Victor Zverovich"),
        ("nlohmann", "Niels Lohmann"),
        ("nanobind", "Wenzel Jakob"),
        ("nanobind", "Thibaut Goetghebuer-Planchon"),  # The author of robin_map.
    ]:
        assert any(name.startswith(package) and words in texts[name] for name in texts), package


@if_bundled
def test_the_host_and_the_module_link_neither_fftw_nor_cholmod(place, python):
    """As the wheel's LICENSE says."""
    package = site_packages(python) / "phisd"
    libraries = linked(place, package / "bin/phisd-host", *package.glob("_core*.so"))
    assert libraries and not [name for name in libraries if re.search("fftw|cholmod", name)]


def test_the_tutorial(place, sdist, hiding, tmp_path):
    """From its second block on. The first is this installation, but for the build's settings."""
    python = new_environment(place, "tutorial", *build_settings(), f"{sdist}[plot]")
    environment = isolated(place) | (hiding if BUNDLED else {})
    environment |= dict(HOME=str(tmp_path), PATH=f"{python.parent}:/usr/bin:/bin")
    assert follow(ROOT / "docs/tutorial.md", tmp_path, environment) > 0
    for name in ("map/report.html", "map/landscape.json", "map/points/8.npy", "landscape.png"):
        assert (tmp_path / "phisd-tutorial" / name).stat().st_size > 0


def test_an_editable_install(place, sdist):
    """It takes over the wheel's build folder, and so compiles nothing."""
    python = new_environment(place, "editable", *build_settings(), "-e", sdist)
    check_main_job_and_readme_example(partial(call, place), python)
    script = "import phisd; print(phisd.__file__); print(phisd.get_include())"
    module, include = map(Path, call(place, python, "-c", script).splitlines())
    assert module.is_relative_to(sdist) and (include / "phisd" / "plugin.h").is_file()
