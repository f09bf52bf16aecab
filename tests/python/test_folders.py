"""Output folders from Python: writing, resuming and opening them, with the command line too."""

import json
import shutil
import signal

import numpy as np
import phisd
import pytest
from harness import DATA, assert_refused, flags, run, solve

# Müller and Brown's saddle between their two deepest minima.
SADDLE = [-0.822, 0.624]
PLAIN = {"bump": 0}
NEAR = [-0.7, 0.5]


def wells(x, depth=1.0):
    return 4 * depth * x * (x**2 - 1)


def well_energy(x, depth=1.0):
    return depth * np.sum((x**2 - 1) ** 2)


def assert_alike(a, b, path=""):
    """Every field of a is in b. NaN is null in JSON."""
    if isinstance(a, dict):
        for key in a.keys() - {"notices", "file", "state_file", "input_format_file"}:
            assert_alike(a[key], b[key], f"{path}/{key}")
    elif isinstance(a, list) and a and isinstance(a[0], dict):
        for pair in zip(a, b, strict=True):
            assert_alike(*pair, path)
    elif not (path.endswith("/points/modes") and np.size(b) == 0):
        assert np.shape(a) == np.shape(b), path
        np.testing.assert_equal(a, b, path)


RUNS = {
    "search": lambda **more: phisd.find_saddle("lane_emden", parameters={"n": 12}, **more),
    "function": lambda **more: phisd.find_saddle(wells, [0.1, 0.9], **more),
    "constrained": lambda **more: phisd.find_saddle(
        lambda x: np.arange(150) * x, np.ones(150), constraint="norm", **more
    ),
    "system": lambda **more: phisd.find_equilibrium(
        lambda x: [x[0] - x[1], x[0] + x[1]], [1, 1], 2, **more
    ),
    "verify": lambda **more: phisd.verify(lambda x: -4 * x**3, [0, 0], **more),
    "starts": lambda **more: phisd.find_saddles(wells, [[0.1, 0.9], [0.9, 0.1]], **more),
    "landscape": lambda **more: phisd.landscape(wells, [0, 0], 2, well_energy, **more),
    "path": lambda **more: phisd.path(wells, [-1, 1], [1, 1], well_energy, **more),
    "branch": lambda **more: phisd.follow(
        lambda x, mu: x**3 - x - mu, [-1.5], value=-2, to=2, **more
    ),
}


@pytest.mark.parametrize("kind", RUNS)
def test_a_result_opens_as_it_was(kind, tmp_path):
    result = RUNS[kind](out=tmp_path / "run", report=True)
    assert "<html" in (tmp_path / "run/report.html").read_text()
    opened = phisd.load(tmp_path / "run")
    assert type(opened) is type(result)
    assert_alike(result, opened)

    result = RUNS[kind]()
    result.save(tmp_path / "saved")
    opened = phisd.load(tmp_path / "saved")
    assert_alike(result, opened)
    assert opened.notices == result.notices
    for point, same in zip(result.get("points", []), opened.get("points", []), strict=True):
        np.testing.assert_equal(point.get("modes"), same.get("modes"))


def test_saving_replaces_a_run_only_by_leave_and_then_wholly(tmp_path):
    landscape, search = RUNS["landscape"](), RUNS["function"]()
    landscape.save(tmp_path)
    with pytest.raises(ValueError, match="force"):
        search.save(tmp_path)
    search.save(tmp_path, force=True)
    names = {file.name for file in tmp_path.iterdir()}
    assert names == {"result.json", "x.npy", "modes.npy", "history.csv"}


def test_each_opens_the_others_results(tmp_path):
    problem = "--problem", "field", *flags("-P", dict(potential="-u^4/4", n=12, start="5"))
    printed = solve(*problem, "--out", tmp_path / "host")
    opened = phisd.load(tmp_path / "host")
    assert opened.success and opened.x.shape == (12, 12) and opened.energy == printed["energy"]
    opened.save(tmp_path / "saved")
    again = solve("verify", *problem, "--x0", tmp_path / "saved/x.npy")
    assert (again["exit"], again["energy"]) == (0, printed["energy"])

    (tmp_path / "host/printed.json").write_text(json.dumps(printed))
    bare = phisd.load(tmp_path / "host/printed.json")
    assert bare.x.size == 0 and "missing" in bare.notices[0] and bare.index == printed["index"]


STORED = [file for file in DATA.rglob("*.json") if file.stem in ("result", "landscape", "starts")]
STORED += [*DATA.rglob("path.json"), *DATA.rglob("branch.json")]


@pytest.mark.parametrize("file", STORED, ids=lambda file: str(file.parent.relative_to(DATA)))
def test_stored_results_of_every_format_open(file):
    stored, opened = json.loads(file.read_text()), phisd.load(file.parent)
    assert opened.keys() >= stored.keys() and opened.status == stored["status"]
    assert stored["message"] in repr(opened)
    for before, after in zip(stored.get("points", [stored]), opened.get("points", [opened])):  # noqa: B905
        assert after.energy == before["energy"] and after.x.shape == opened.shape
        assert "x" not in before or after.x.ravel().tolist() == before["x"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[1]", "not a result"),
        ("{", "not a result"),
        ('{"format_version": 2}', "later version"),
        ('{"format_version": 1, "message": "no such plugin"}', "no such plugin"),
        ('{"format_version": 1, "edges": [], "points": [{"file": "../x.npy"}]}', "not within"),
    ],
)
def test_what_is_no_result_is_named(text, words, tmp_path):
    with pytest.raises(FileNotFoundError, match="holds none"):
        phisd.load(tmp_path)
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(ValueError, match=words):
        phisd.load(tmp_path)


def test_a_run_begun_in_python_resumes_on_the_command_line(tmp_path):
    whole = phisd.find_saddle("muller_brown", NEAR, parameters=PLAIN)
    assert whole.x == pytest.approx(SADDLE, abs=1e-3)
    phisd.find_saddle("muller_brown", NEAR, parameters=PLAIN, max_iter=1, out=tmp_path)
    repeated = solve("--config", tmp_path / "settings.ini", "--max-iter", 100)
    resumed = solve("--resume", tmp_path, "--max-iter", 100)
    for result in resumed, repeated:
        assert (result["exit"], result["x"], result["counts"]) == (0, list(whole.x), whole.counts)


def test_a_metric_from_python_gives_way_on_the_command_line(tmp_path):
    phisd.find_saddle("muller_brown", NEAR, 1, precond=np.eye(2), max_iter=1, out=tmp_path)
    done = run("--resume", tmp_path, "--max-iter", 100)
    assert done.returncode == 0 and "metric came from Python" in done.stderr


@pytest.mark.parametrize(
    ("call", "limit", "more"),
    [
        (dict(command=phisd.landscape, x0=NEAR), dict(max_searches=2), ["--max-searches", 999]),
        (
            dict(command=phisd.path, x0=[-0.56, 1.44], x1=[0.62, 0.03]),
            dict(max_searches=0),
            ["--max-searches", 99],
        ),
        (dict(command=phisd.find_saddles, starts=[NEAR, [0.2, 0.3]]), {}, []),
        (
            dict(command=phisd.follow, x0=NEAR, index=1, vary="bump", to=5),
            dict(max_points=2),
            ["--max-points", 999],
        ),
    ],
)
def test_every_command_resumes_on_the_command_line(call, limit, more, tmp_path):
    arguments = dict(call, gradient="muller_brown", parameters=PLAIN)
    command = arguments.pop("command")
    whole = command(**arguments)
    assert command(**arguments, **limit, out=tmp_path).success == (not limit)
    assert solve("--resume", tmp_path, *more)["exit"] == 0
    energies = [[point.energy for point in each.points] for each in (whole, phisd.load(tmp_path))]
    assert energies[1] == pytest.approx(energies[0], abs=1e-8)


def test_a_run_begun_on_the_command_line_resumes_in_python(tmp_path):
    words = "--problem", "lane_emden", "-P", "n=12", "--precond", "laplacian", "--seed", 4
    whole = solve(*words, "--tol", 1e-9)
    for name in "ab":
        solve(*words, "--tol", 1e-9, "--max-iter", 2, "--out", tmp_path / name)
    for result in (
        phisd.resume(tmp_path / "a", max_iter=99),
        phisd.find_saddle("lane_emden", resume=tmp_path / "b", max_iter=99),
        phisd.run(tmp_path / "a/settings.ini"),
    ):
        assert (result.energy, result.counts) == (whole["energy"], whole["counts"])
    assert phisd.run(tmp_path / "a/settings.ini", parameters={"n": 8}).x.shape == (8, 8)
    assert phisd.resume(tmp_path / "a", check=False).status == "unverified"
    with pytest.raises(ValueError, match="seed cannot change"):
        phisd.resume(tmp_path / "a", seed=5)
    with pytest.raises(TypeError, match="max_iter"):
        phisd.resume(tmp_path / "a", maxiter=5)
    with pytest.raises(ValueError, match="cannot go on with a function"):
        phisd.find_saddle(wells, [0.1, 0.9], resume=tmp_path / "a")


def test_a_start_in_a_file_is_the_same_to_both_front_ends(tmp_path):
    np.save(start := tmp_path / "start.npy", NEAR)
    solve("--problem", "muller_brown", "--x0", start, "--max-iter", 1, "--out", tmp_path / "run")
    assert phisd.find_saddle("muller_brown", start, resume=tmp_path / "run", max_iter=99).success


def test_the_first_releases_checkpoint_resumes(tmp_path):
    shutil.copytree(DATA / "format_1/adaptive", tmp_path / "run")
    assert phisd.resume(tmp_path / "run", max_iter=99).x == pytest.approx([0, 0, 0], abs=1e-5)


def test_an_ini_file_names_its_folder_and_its_mistakes(tmp_path):
    file = tmp_path / "run.ini"
    file.write_text("problem = muller_brown\nx0 = -0.7,0.5\nout = here\n[problem]\nbump = 0\n")
    phisd.run(file)
    assert phisd.load(tmp_path / "here").x == pytest.approx(SADDLE, abs=1e-3)
    file.write_text("problem = muller_brown\nmax-points = 3\n")
    with pytest.raises(ValueError, match="max-points is no option of search"):
        phisd.run(file)


def test_a_function_resumes_only_as_it_was(tmp_path):
    def explore(depth=1.0, **more):
        return phisd.landscape(wells, [0, 0], 2, well_energy, args=depth, **more)

    assert not explore(max_searches=2, resume=tmp_path).success
    assert_refused(run("--resume", tmp_path), "Python function")
    with pytest.raises(ValueError, match="not those of the run"):
        explore(1.01, resume=tmp_path, max_searches=999)
    (tmp_path / "moved").mkdir()
    shutil.move(tmp_path / "checkpoint.phisd", tmp_path / "moved")
    found = explore(out=tmp_path / "moved", resume=True, max_searches=999)
    assert sorted(round(point.energy, 6) for point in found.points) == [0] * 4 + [1] * 4 + [2]
    assert found.counts == explore().counts


def test_a_noisy_function_resumes(tmp_path):
    generator = np.random.default_rng(0)

    def noisy(x):
        return wells(x) + 1e-4 * generator.standard_normal(2)

    phisd.find_saddle(noisy, [0.3, 0.7], tol=1e-2, max_iter=1, out=tmp_path)
    result = phisd.find_saddle(noisy, [0.3, 0.7], max_iter=99, resume=tmp_path)
    assert result.x == pytest.approx([0, 1], abs=1e-2)


def test_a_refused_run_leaves_the_folder_as_it_was(tmp_path):
    def files():
        return {file: file.is_file() and file.read_bytes() for file in tmp_path.rglob("*")}

    with pytest.raises(ValueError, match="index 3"):
        phisd.find_saddle(wells, [0.1, 0.9], 3, out=tmp_path / "new/run")
    assert not files()
    phisd.find_saddle(wells, [0.1, 0.9], out=tmp_path)
    before = files()
    for more, words in (dict(out=tmp_path), "force"), (dict(resume=tmp_path), "x0|not those"):
        with pytest.raises(ValueError, match=words):
            phisd.find_saddle(wells, [0.9, 0.1], **more)
        assert files() == before
    phisd.find_saddle(wells, [0.9, 0.1], out=tmp_path, force=True)
    (start,) = (tmp_path / "inputs").iterdir()
    assert np.load(start).tolist() == [0.9, 0.1]


def test_ctrl_c_writes_the_run_and_then_raises(tmp_path):
    def interrupt(step):
        if step.step == 1:
            signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    endless = dict(method="classic", eta=1e-12, max_iter=10**9, precond="identity", out=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        phisd.find_saddle(wells, [0.1, 0.9], callback=interrupt, **endless)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert phisd.load(tmp_path).status == "interrupted"


def test_a_folders_name_need_not_be_text(tmp_path):
    folder = tmp_path / "a b=\udce9;#"
    phisd.find_saddle("muller_brown", NEAR, parameters=PLAIN, max_iter=1, out=folder)
    assert phisd.resume(folder, max_iter=99).success
