"""Fuzzes the readers of files under ASan and UBSan. PHISD_FUZZ_SECONDS lengthens the run."""

import os
import subprocess

import numpy as np
from harness import ROOT, needs

READERS = (
    "text npy ini cells names titles console header columns scanner literal_start literal table"
)
SOURCES = [ROOT / "host" / "files" / f"{name}.cpp" for name in READERS.split()]
TEXTS = [
    b"# u\n1.0D-3 2\n3 0.4-100\n",
    b'\xef\xbb\xbfa;b\r\n"1,5";2\r\n3;4\r\n',
    b",0,1\n0,1.5,2\n1,3,4\n",
    b"[[1, 2],\n [3, 4]]",
    b"2D well\nid,y (nm),x_1,label\n1/nm,1\n1,2,3,a\n4,5,6,\n",
    b"2\ny 1.5\nx 2\ndtype: float64\n",
    b"x0 = [1 2; ...\n 3 4]';",
    b"tensor([[1., 2.], [np.float64(3), 4]], dtype=float32)",
    b'[{"y": 1, "x": 2, "name": "a"}, {"x": 3, "y": 4}]',
    b'{"x": [1, 2], "y": [3, 4], "n": null}',
    b"Out[1]= {x -> 1.5`*^-3, y -> 2}",
    b"[1] 1 2\n[3] 3 4\n",
    b"  [,1]\n[1,] 1\n[2,] 2\n [,2]\n[1,] 3\n[2,] 4\n",
    b"1.0e+03 *\nColumns 1 through 3\n1 2 3\nColumn 4\n4\n",
    "1\t2\n3\t4".encode("utf-16"),
    b'tol = 1 ; why\n[problem]\nenergy = "x""y"\n',
]


def fuzz(name, sources, includes, tmp_path):
    needs("clang++")
    # As one translation unit, since the headers take most of the time to compile.
    included = [word for source in sources for word in ("-include", source)]
    flags = [
        "-std=c++20",
        "-O1",
        "-fsanitize=fuzzer,address,undefined",
        "-fno-sanitize-recover=all",
    ]
    folders = [f"-I{ROOT / f}" for f in (*includes, "plugins/support/text/include")]
    target, program = ROOT / "tests" / "fuzz" / f"{name}.cpp", tmp_path / name
    subprocess.run(
        [
            "clang++",
            *flags,
            "-D_GLIBCXX_ASSERTIONS",
            *folders,
            *included,
            target,
            "-lfmt",
            "-o",
            program,
        ],
        check=True,
    )
    seconds = os.environ.get("PHISD_FUZZ_SECONDS", "5")
    command = [program, "corpus", f"-max_total_time={seconds}", "-seed=1", "-max_len=256"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr[-4000:]
    last_line = done.stderr.splitlines()[-1]
    print(last_line)
    assert last_line.startswith("Done ")


def test_readers_survive_fuzzing(tmp_path):
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for number, kind in enumerate(["<f8", ">f4", "<i2"]):
        np.save(corpus / f"{number}.npy", np.asfortranarray(np.arange(6).reshape(2, 3), kind))
    for number, text in enumerate(TEXTS):
        (corpus / f"{number}.txt").write_bytes(text)
    fuzz("readers", SOURCES, ["host", "core/include"], tmp_path)


def test_the_ovf_reader_survives_fuzzing(tmp_path):
    (tmp_path / "corpus").mkdir()
    head = b"# OOMMF\n#meshtype:rectangular\n#xnodes:1\n#ynodes:1\n#znodes:1\n#xmin:0\n#Begin:Data"
    data = {
        b"Text": b"0 1,2\n",
        b"Binary4": np.array([1234567, 0, 1, 2], "<f4").tobytes(),
        b"Binary8": np.array([123456789012345, 0, 1, 2], ">f8").tobytes(),
    }
    for kind, values in data.items():
        (tmp_path / "corpus" / kind.decode()).write_bytes(
            head + kind + b"\n" + values + b"#End:Data"
        )
    fuzz("ovf", [ROOT / "problems/spins/ovf.cpp"], [".", "plugins/include"], tmp_path)
