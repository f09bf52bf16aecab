"""Fuzzes the host's readers under ASan and UBSan. PHISD_FUZZ_SECONDS lengthens the run."""

import os
import subprocess

import numpy as np
from harness import ROOT, needs

SOURCES = [
    ROOT / "host" / "files" / f"{name}.cpp" for name in ("text", "npy", "cells", "table", "ini")
]
TEXTS = [
    b"# u\n1.0D-3 2\n3 0.4-100\n",
    b'\xef\xbb\xbfa;b\r\n"1,5";2\r\n3;4\r\n',
    b",0,1\n0,1.5,2\n1,3,4\n",
    b"[[1, 2],\n [3, 4]]",
    "1\t2\n3\t4".encode("utf-16"),
    b'tol = 1 ; why\n[problem]\nenergy = "x""y"\n',
]


def test_readers_survive_fuzzing(tmp_path):
    needs("clang++")
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for number, kind in enumerate(["<f8", ">f4", "<i2"]):
        np.save(corpus / f"{number}.npy", np.asfortranarray(np.arange(6).reshape(2, 3), kind))
    for number, text in enumerate(TEXTS):
        (corpus / f"{number}.txt").write_bytes(text)
    # As one translation unit, since the headers take most of the time to compile.
    included = [word for source in SOURCES for word in ("-include", source)]
    flags = [
        "-std=c++20",
        "-O1",
        "-fsanitize=fuzzer,address,undefined",
        "-fno-sanitize-recover=all",
    ]
    folders = [f"-I{ROOT / f}" for f in ("host", "core/include", "plugins/support/text/include")]
    target, program = ROOT / "tests" / "fuzz" / "readers.cpp", tmp_path / "readers"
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
    command = [program, corpus, f"-max_total_time={seconds}", "-seed=1", "-max_len=256"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr[-4000:]
    last_line = done.stderr.splitlines()[-1]
    print(last_line)
    assert last_line.startswith("Done ")
