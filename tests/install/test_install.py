"""The existing build, installed and moved, as a user outside the tree meets it."""

import json
import math
import os
import re
import shutil
import subprocess

import pytest
from harness import BUILD, PLUGINS, ROOT, assert_refused, needs, run, solve

TEMPLATES = ROOT / "plugins/templates"
AUTHORS = ROOT / "plugins/include/phisd/authors"
RELEASE = ROOT / "tests/install/release_0.1.0"
MAIN_JOB = ("--problem", "allen_cahn.so", "--precond", "cholmod_shift.so")
MAIN_ENERGY = 85075.69465
CLEAN = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("PHISD_", "LD_", "CMAKE_", "MAKE"))
}


def shell(command, folder, **variables):
    environment = CLEAN | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(
        ["sh", "-ec", command], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def using(prefix):
    """The environment that docs/install.md asks for."""
    return {
        "PATH": f"{prefix}/bin:{os.environ['PATH']}",
        "CMAKE_PREFIX_PATH": prefix,
        "PKG_CONFIG_PATH": prefix / "lib/pkgconfig",
    }


def solve_with(prefix, *arguments):
    return solve(*arguments, host=prefix / "bin/phisd-host", cwd=prefix, env=CLEAN)


def assert_saddle(result, x):
    assert (result["status"], result["index"]) == ("converged", 1), result
    assert result["x"] == pytest.approx(x, abs=1e-5)


def assert_main_job(result):
    assert (result["status"], result["index"]) == ("converged", 1), result
    assert result["energy"] == pytest.approx(MAIN_ENERGY, abs=1e-3)


def build_template(prefix, template, folder):
    source = shutil.copytree(template, folder / template.name)
    shell("cmake -B build && cmake --build build", source, **using(prefix))
    (library,) = (source / "build").glob("*.so")
    symbols = shell(f"nm -D --defined-only {library.name}", library.parent).split()
    assert symbols[2:] == ["phisd_plugin_entry"]
    assert solve_with(prefix, "check", library)["status"] == "passed"
    return library


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    shell('cmake --install "$TREE" --prefix first', folder, TREE=BUILD)
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(params=["today", "release"])
def templates(request, prefix):
    return prefix / "share/phisd/templates" if request.param == "today" else RELEASE / "templates"


def test_nothing_installed_refers_to_where_it_came_from(prefix):
    files = [*prefix.glob("lib/cmake/phisd/*"), *prefix.glob("lib/pkgconfig/*")]
    text = "".join(file.read_text() for file in files)
    text += shell("readelf -d bin/* $(find lib -name '*.so')", prefix)
    for place in (ROOT, BUILD, prefix.with_name("first")):
        assert str(place) not in text


def test_the_main_job_loads_nothing_from_the_build_tree(prefix):
    traced = CLEAN | {"LD_DEBUG": "files"}
    loaded = run(*MAIN_JOB, host=prefix / "bin/phisd-host", cwd=prefix, env=traced).stderr
    assert str(prefix / "lib/phisd/cholmod_shift.so") in loaded
    assert str(BUILD) not in loaded
    assert_main_job(solve_with(prefix, *MAIN_JOB))


def test_the_main_job_runs_with_the_build_tree_hidden(prefix):
    # In a mount namespace of its own, since other tests are using the build tree.
    hidden = 'unshare -rm sh -ec \'mount -t tmpfs none "$TREE"; test ! -e "$TREE/lib"; {}\''
    probe = ["sh", "-c", hidden.format("true")]
    if subprocess.run(probe, env=CLEAN | {"TREE": str(BUILD)}).returncode != 0:
        pytest.skip("this system does not allow private mounts")
    job = hidden.format(f"bin/phisd-host --json {' '.join(MAIN_JOB)}")
    assert_main_job(json.loads(shell(job, prefix, TREE=BUILD)))


def test_the_runtime_component_is_whole_and_has_no_way_back_to_the_build(tmp_path):
    shell('cmake --install "$TREE" --prefix . --component runtime', tmp_path, TREE=BUILD)
    files = {str(file.relative_to(tmp_path)) for file in tmp_path.rglob("*") if file.is_file()}
    assert files == {"bin/phisd-host"} | {str(p.relative_to(BUILD)) for p in PLUGINS.rglob("*.so")}
    (tmp_path / "lib/phisd/allen_cahn.so").unlink()
    done = run(*MAIN_JOB, host=tmp_path / "bin/phisd-host", cwd=tmp_path, env=CLEAN)
    assert_refused(done, "allen_cahn")


@pytest.mark.parametrize(
    "template, source, saddle",
    [("c_problem", "double_well.c", [0] * 5), ("fortran_problem", "valley.f90", [0, 0])],
)
def test_a_template_builds_with_its_one_line_and_with_cmake(
    prefix, templates, tmp_path, template, source, saddle
):
    if template == "fortran_problem":
        needs("gfortran")
    by_cmake = build_template(prefix, templates / template, tmp_path)
    file = tmp_path / template / source
    shell(re.search(r"(cc|gfortran) -shared.*", file.read_text())[0], file.parent, **using(prefix))
    for library, metric in ((by_cmake, "cholmod_shift"), (file.with_suffix(".so"), "auto")):
        result = solve_with(prefix, "--problem", library, "--precond", metric)
        assert_saddle(result, saddle)
        assert result["energy"] == pytest.approx(1)


def test_the_cpp_problem(prefix, templates, tmp_path):
    library = build_template(prefix, templates / "cpp_problem", tmp_path)
    for metric in ("auto", "cholmod_shift", "jacobi"):
        result = solve_with(prefix, "--problem", library, "--precond", metric, "--x0", "2.5,0.3")
        assert_saddle(result, [math.pi, 0])


def test_the_cpp_grid_problem(prefix, tmp_path):
    library = build_template(prefix, prefix / "share/phisd/templates/cpp_grid_problem", tmp_path)
    assert run("check", library).returncode == 0
    result = solve_with(prefix, "--problem", library, "-P", "n=191")
    assert result["status"] == "converged" and result["index"] == 1 and result["coarse_shape"]


def test_the_cpp_metric(prefix, templates, tmp_path):
    library = build_template(prefix, templates / "cpp_metric", tmp_path)
    surface = ("--problem", "muller_brown", "-P", "bump=0", "--x0", "0.15,0.25")
    assert_saddle(solve_with(prefix, *surface, "--precond", library), [0.212487, 0.292988])


def test_each_released_header_compiles_alone(prefix):
    for header in (RELEASE / "headers.txt").read_text().split():
        compiler = "c++ -std=c++20 -Iinclude -fsyntax-only -xc++ -"
        shell(f"echo '#include <{header}>' | {compiler}", prefix)


@pytest.mark.parametrize("folder", [ROOT / "tests/install", RELEASE], ids=["today", "release"])
def test_a_program_links_the_core_by_cmake_and_by_pkg_config(prefix, folder, tmp_path):
    source = shutil.copytree(folder / "embedding", tmp_path / "embedding")
    commands = """cmake -B build && cmake --build build
        c++ $(find build -name embedding.cpp.o) $(pkg-config --libs phisd-core) -o relinked"""
    shell(commands, source, **using(prefix))
    for program in ("build/embedding", "./relinked"):
        printed = shell(
            f'{program} "$(pkg-config --variable=plugindir phisd)"', source, **using(prefix)
        )
        assert list(map(float, printed.split())) == pytest.approx([0.212487, 0.292988], abs=2e-6)


def test_fetchcontent_from_a_git_url_needs_no_dependency(tmp_path):
    # The files as they are now, committed or not; a source archive has no repository either.
    origin = tmp_path / "origin"
    shutil.copytree(ROOT / "plugins", origin / "plugins")
    shutil.copy(ROOT / "CMakeLists.txt", origin)
    commit = "git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit"
    shell(f"git init -qb main && git add . && {commit} -qm Snapshot", origin)
    source = shutil.copytree(TEMPLATES / "c_problem", tmp_path / "consumer")
    fetch = re.search(
        r"include\(FetchContent\).*?Available\(phisd\)",
        (ROOT / "docs/install.md").read_text(),
        re.S,
    )
    lists = source / "CMakeLists.txt"
    lists.write_text(lists.read_text().replace("find_package(phisd REQUIRED)", fetch[0]))
    shell('cmake -B build -DPHISD_URL="$URL" && cmake --build build', source, URL=origin.as_uri())
    assert [file.name for file in source.glob("build/**/*.o")] == ["double_well.c.o"]
    assert_saddle(solve("--problem", source / "build/double_well.so"), [0] * 5)


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    needs("dpkg-shlibdeps")
    folder = tmp_path_factory.mktemp("packages")
    shell('cpack --config "$TREE/CPackConfig.cmake" -B .', folder, TREE=BUILD)
    return folder


def test_the_debian_package_needs_no_mpi_and_runs_wherever_it_is_unpacked(packages, tmp_path):
    depends = shell("dpkg-deb --field phisd_*.deb Depends", packages)
    assert "libcholmod" in depends and not re.search("mpi|petsc", depends)
    shell('dpkg-deb -x phisd_*.deb "$TO"', packages, TO=tmp_path / "root")
    prefix = (tmp_path / "root/usr").rename(tmp_path / "elsewhere")
    assert (prefix / "lib/cmake/phisd/phisdConfig.cmake").exists()
    assert_main_job(solve_with(prefix, *MAIN_JOB))


@pytest.mark.skipif(not (PLUGINS / "petsc.so").exists(), reason="built without PETSc")
def test_the_second_package_holds_all_that_needs_mpi(packages, tmp_path):
    depends = shell("dpkg-deb --field phisd-mpi_*.deb Depends", packages)
    assert all(name in depends for name in ("phisd (= ", "mpi", "petsc"))
    shell('dpkg-deb -x phisd-mpi_*.deb "$TO"', packages, TO=tmp_path)
    files = {file.name for file in tmp_path.rglob("*") if file.is_file()}
    assert files == {"mpi.so", "petsc.so", "petsc_field.so"}


def test_the_tutorials_listings_are_the_templates():
    page = (ROOT / "docs/plugins.md").read_text()
    listings = re.findall(r"\(\.\./plugins/templates/(\S+)\):\n\n```\w+\n(.*?)```", page, re.S)
    assert len(listings) == len(re.findall(r"```(c|cpp|cmake|fortran)\n", page)) >= 4
    for name, code in listings:
        assert code == (TEMPLATES / name).read_text(), name


def reference(heading):
    """The section of docs/plugins.md under that heading."""
    page = (ROOT / "docs/plugins.md").read_text()
    return page.split(f"\n### {heading}\n")[1].split("\n#")[0]


def first_column(heading):
    return re.findall(r"^\| `([^`]+)` \|", reference(heading), re.M)


@pytest.mark.parametrize("kind", ["problem", "metric"])
def test_the_tutorial_lists_the_members_that_the_headers_use(kind):
    # Every instance is created and asked for its tables by the same code.
    source = "".join((AUTHORS / name).read_text() for name in (f"{kind}_tables.hpp", "export.hpp"))
    used = set(re.findall(r"(?:object\.|&T::)(\w+)", source))
    shared = set(re.findall(r"(?:object\.|&T::)(\w+)", (AUTHORS / "instance.hpp").read_text()))
    used = used | shared if kind == "problem" else used - {"traits"}
    listed = {re.search(r"(\w+)\(", row)[1] for row in first_column(f"Members of a {kind}")}
    assert listed == used


@pytest.mark.parametrize("kind", ["problem", "metric"])
def test_the_tutorials_signatures_compile(prefix, kind, tmp_path):
    members = "".join(f"{row};\n" for row in first_column(f"Members of a {kind}"))
    (tmp_path / "all.cpp").write_text(
        "#include <phisd/plugin.hpp>\nusing namespace phisd::plugin;\n"
        f'struct All {{\n{members}}};\nPHISD_EXPORT_{kind.upper()}(All, .name = "all")\n'
    )
    shell(
        "c++ -std=c++20 -fsyntax-only $(pkg-config --cflags phisd) all.cpp",
        tmp_path,
        **using(prefix),
    )


def test_the_tutorial_lists_every_trait():
    fields = re.search(r"struct Traits \{(.*?)\};", (AUTHORS / "types.hpp").read_text(), re.S)[1]
    assert first_column("Traits") == re.findall(r"(\w+) = ", fields)


@pytest.mark.parametrize(
    "header, heading",
    [
        ("host.hpp", "Parameters and the host"),
        ("description.hpp", "Parameters and the host"),
        ("problem_view.hpp", "What a metric can ask"),
    ],
)
def test_the_tutorial_names_every_function_that_a_plugin_can_call(header, heading):
    public = re.sub(r"^private:.*?^};", "", (AUTHORS / header).read_text(), flags=re.S | re.M)
    declaration = r"^(?:    |inline )(?!return|operator)[^\s/][^(=\n]* ([a-z_]+)\("
    declared = set(re.findall(declaration, public, re.M))
    assert len(declared) > 10
    assert declared <= set(re.findall(r"(\w+)(?:<\w+>)?\(", reference(heading)))
