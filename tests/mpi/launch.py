"""Runs the host under Open MPI's launcher, on this machine's shared memory and loopback alone."""

import json
import os
import re
import shutil
import subprocess

from harness import HOST, PLUGINS, flags

HAS_MPI = (PLUGINS / "host" / "mpi.so").exists() and shutil.which("mpirun") is not None
HAS_PETSC = (PLUGINS / "petsc.so").exists()

LANE_EMDEN = {"potential": "-u^4/4", "length": "pi", "start": "1.2*sin(x)*sin(y)"}
CUBE = {"potential": "-u^4/4", "length": "pi", "dim": 3, "start": "1.5*sin(x)*sin(y)*sin(z)"}


def launcher():
    settings = {"pml": "ob1", "btl": "self,vader", "oob_tcp_if_include": "lo"}
    # Containers often forbid one process to read another's memory.
    settings["btl_vader_single_copy_mechanism"] = "none"
    settings["mpi_yield_when_idle"] = "1"
    # By default the launcher waits a second between the signals that end a failed run.
    settings["odls_base_sigkill_timeout"] = "0"
    words = [word for pair in settings.items() for word in ("--mca", *pair)]
    words += ["--quiet", "--host", "localhost", "--oversubscribe", "--bind-to", "none"]
    return ["mpirun", *words, *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]


def launch(*words, timeout=600, **options):
    command = [str(word) for word in (*launcher(), *words)]
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
        **options,
    )
    # The launcher's own event library may complain of a rank that it has just killed.
    done.stderr = re.sub(r"^\[warn\] Epoll .*\n", "", done.stderr, flags=re.M)
    return done


def run_on(ranks, *arguments, **options):
    return launch("-n", ranks, HOST, *arguments, **options)


def solve_on(ranks, *arguments, **options):
    """The JSON result, with the exit code under "exit". It parses only if one rank printed."""
    done = run_on(ranks, *arguments, "--json", **options)
    assert done.stdout, done.stderr
    return json.loads(done.stdout) | {"exit": done.returncode}


def spread(parameters, metric="petsc"):
    return ["--problem", "petsc_field", *flags("-P", parameters), "--precond", metric]


def serial(parameters):
    return ["--problem", "field", *flags("-P", parameters)]
