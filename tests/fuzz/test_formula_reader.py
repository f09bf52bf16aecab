"""A short, seeded libFuzzer run on the formula reader, under ASan and UBSan."""

import subprocess

from harness import ROOT, needs

COMMON = ROOT / "problems" / "common"
PLUGIN = ROOT / "problems" / "formula"
PARTS = (
    "algebra calls derivatives expansion functions graph heading indices loops names operations "
    "parser program scanner syntax tape usage"
).split()
SEEDS = [
    "(x^2-1)^2 + y**2 - alpha*z/3",
    "max(0, sin(x))^1.5 * atan2(y, -z) / hypot(x, 1e-3)",
    "−(1 − x²)³ × π + log(abs(y)) - 2^-x^e",
    "tanh(x)*erf(y) + sqrt(cbrt(z+2)) + pow(x, -3) + sign(y)",
    "lambda v: np.sum(v[1:] - v[:-1:1]**2) + v[-1] % 2 + v @ np.roll(v, 1) // 3",
    "sum(A[i]*x[j] if i < j else c for i in range(n) for j in range(len(x)) if i != j)$2alpha",
    "f = @(x) [sum(diff([0; x; 0]).^2); ...\n x(end:-1:2)./c(2)];$[1, 2]",
    "f[x_] := Sum[2 x[[i]] Sinc[x[[j ;; j]]], {i, n}, {j, 1, i, 1}] + Log[2, E^x[[-1]]] 1*^3",
    "sum(k -> 2x₁√x_k⁻² + (k ≤ 2 ? x_{k+1} : ½), 1:n) + prod(x(i), i, 1, 2) + sum(i=1..2, i)",
    "x' = where(x > 0, y, norm([x, y])^3), dy/dt = max(x, y, 1).sum()",
]


def test_no_input_upsets_the_reader(tmp_path):
    needs("clang++")
    sources = [COMMON / "formula" / "src" / f"{part}.cpp" for part in PARTS]
    sources += [PLUGIN / "unknowns.cpp", ROOT / "tests" / "fuzz" / "formula.cpp"]
    (tmp_path / "all.cpp").write_text("".join(f'#include "{file}"\n' for file in sources))
    folders = [ROOT / "plugins", ROOT / "plugins" / "support" / "text", COMMON, COMMON / "formula"]
    subprocess.run(
        [
            "clang++",
            "-std=c++20",
            "-fsanitize=fuzzer,address,undefined",
            "-fno-sanitize-recover=all",
            *(f"-I{folder / 'include'}" for folder in folders),
            f"-I{PLUGIN}",
            "all.cpp",
            "-lfmt",
            "-o",
            "fuzzer",
        ],
        cwd=tmp_path,
        check=True,
    )
    (tmp_path / "corpus").mkdir()
    for number, text in enumerate(SEEDS):
        (tmp_path / "corpus" / str(number)).write_text(text, encoding="utf-8")
    command = ["./fuzzer", "corpus", "-seed=1", "-runs=15000", "-max_len=300"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Done 15000 runs" in done.stderr, done.stderr[-4000:]
