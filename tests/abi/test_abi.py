"""Today's header against the frozen copy of version 1, and plugins built with that copy."""

import hashlib
import re
import subprocess

import pytest
from harness import BUILD, PLUGINS, ROOT, needs, solve

FROZEN = ROOT / "tests/abi/v1"
CURRENT = ROOT / "plugins/include"
FROZEN_SHA256 = "2b7a4f0fb73e2e6e17b5d63070586885c0b24e356395d7fa88ba8d8349b4a175"
STRICT = ["-Wall", "-Wextra", "-pedantic-errors", "-Werror"]


def output(*command, **options):
    if command[0] in ("clang", "clang++"):
        needs(command[0])
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def header(folder):
    return (folder / "phisd/plugin.h").read_text()


def promises(text):
    """Every constant, typedef and struct field with its position, free of comments and layout."""
    text = re.sub(r"/\*.*?\*/", "", text, flags=re.S)
    found = set(re.findall(r"#define +(PHISD_(?!ABI_VERSION)\w+) +(\S+)", text))
    text = " ".join(text.split())
    found |= set(re.findall(r"(typedef|PHISD_EXPORT) ((?!struct)[^;{#]+);", text))
    for name, body in re.findall(r"typedef struct (\w+) \{(.*?)\}", text):
        found |= {(name, i, field.strip()) for i, field in enumerate(body.split(";")[:-1])}
    return found


def layout(folder, compiler, program):
    """The offset and size of each version 1 field, as the compiler lays out that header."""
    lines = []
    for struct, _, declaration in (p for p in promises(header(FROZEN)) if len(p) == 3):
        field = re.search(r"\(\*(\w+)\)|(\w+)(\[\d+\])?$", declaration)
        name = field[1] or field[2]
        size = f"sizeof((({struct}*)0)->{name})"
        lines.append(f'printf("{struct}.{name} %zu %zu\\n", offsetof({struct}, {name}), {size});')
    source = "".join(f"#include <{name}.h>\n" for name in ("phisd/plugin", "stddef", "stdio"))
    source += "int main(void) {" + "\n".join(lines) + "}"
    output(compiler, "-I", folder, "-xc", "-", "-o", program, input=source)
    rows = (line.split() for line in output(program).splitlines())
    return {name: (int(offset), int(size)) for name, offset, size in rows}


def exported(library):
    return [line.split()[-1] for line in output("nm", "-D", "--defined-only", library).splitlines()]


def test_the_frozen_header_has_not_been_edited():
    assert hashlib.sha256(header(FROZEN).encode()).hexdigest() == FROZEN_SHA256


def test_the_header_keeps_every_promise_of_version_1():
    assert promises(header(FROZEN)) - promises(header(CURRENT)) == set()


@pytest.mark.parametrize(
    "old, new, allowed",
    [
        ("#define PHISD_FAILED 4", "#define PHISD_FAILED 5", False),
        ("int64_t rows;", "double rows;", False),
        ("int64_t rows;", "int64_t columns; int64_t rows;", False),
        ("typedef int32_t phisd_status", "typedef int64_t phisd_status", False),
        ("} phisd_csr;", "int64_t later; } phisd_csr;", True),
    ],
)
def test_the_guard_tells_a_break_from_growth(old, new, allowed):
    changed = header(FROZEN).replace(old, new)
    assert changed != header(FROZEN)
    assert (promises(header(FROZEN)) <= promises(changed)) == allowed


def test_offsets_are_those_of_version_1_with_both_compilers(tmp_path):
    frozen = layout(FROZEN, "gcc", tmp_path / "frozen")
    # Counted by hand from the declarations, for 64-bit pointers.
    assert frozen["phisd_plugin.extension"] == (64, 8)
    assert frozen["phisd_parameter.flags"] == (56, 8)
    assert frozen["phisd_host.extension"] == (56, 8)
    assert frozen["phisd_csr.value"] == (40, 8)
    assert frozen["phisd_grid_info.boundary"] == (80, 24)
    for compiler in ("gcc", "clang"):
        assert layout(CURRENT, compiler, tmp_path / compiler) == frozen


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("language, standard", [("c", "c99"), ("c++", "c++11"), ("c++", "c++20")])
def test_the_header_stands_alone(compiler, language, standard):
    flags = [f"-x{language}", f"-std={standard}", "-fsyntax-only", "-I", CURRENT, *STRICT]
    assert output(compiler, *flags, "-", input="#include <phisd/plugin.h>\n") == ""


def test_the_authors_layer_compiles_with_clang():
    sources = sorted((ROOT / "plugins/templates").glob("*/*.cpp"))
    assert output("clang++", "-std=c++20", "-fsyntax-only", "-I", CURRENT, *STRICT, *sources) == ""


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_todays_host_runs_version_1_plugins(compiler, tmp_path):
    problem, metric = (tmp_path / f"faulty_{kind}.so" for kind in ("problem", "metric"))
    for library in (problem, metric):
        source = ROOT / "tests/plugins" / f"{library.stem}.c"
        output(compiler, "-std=c99", "-shared", "-fPIC", "-I", FROZEN, source, "-o", library, "-lm")
        assert exported(library) == ["phisd_plugin_entry"]
        assert solve("check", library)["status"] == "passed"
    for precond in (metric, "cholmod_shift"):
        result = solve("--problem", problem, "--precond", precond)
        assert (result["status"], result["index"]) == ("converged", 1)
        assert abs(result["energy"]) < 1e-10


# It gives every parameter the value 1, and prints whether each plugin offers a problem.
FIRST_HOST = """
#include <dlfcn.h>
#include <phisd/plugin.h>
#include <stdio.h>
static const double one = 1;
static const phisd_value value = {sizeof value, 1, "", "1", 1, &one};
static const phisd_value* parameter(void* context, const char* name) { return &value; }
int main(int count, char** files) {
    const phisd_host host = {sizeof host, PHISD_ABI_VERSION, 0, 1, 0, parameter};
    for (int i = 1; i < count; ++i) {
        void* library = dlopen(files[i], RTLD_NOW);
        const phisd_plugin* (*entry)(void) = dlsym(library, "phisd_plugin_entry");
        void* self = 0;
        if (entry()->create(&host, &self) != PHISD_OK) return 1;
        printf("%d", entry()->extension(self, PHISD_PROBLEM, 1) != 0);
    }
}
"""


def test_a_host_of_version_1_cannot_take_a_system_for_a_gradient(tmp_path):
    output("gcc", "-I", FROZEN, "-xc", "-", "-o", tmp_path / "host", "-ldl", input=FIRST_HOST)
    plugins = (BUILD / f"tests/lib/template_cpp_{kind}.so" for kind in ("grid_problem", "system"))
    assert output(tmp_path / "host", *plugins) == "10"


def test_each_bundled_plugin_exports_one_symbol():
    symbols = {library.name: exported(library) for library in PLUGINS.glob("*.so")}
    assert symbols and symbols == dict.fromkeys(symbols, ["phisd_plugin_entry"])
