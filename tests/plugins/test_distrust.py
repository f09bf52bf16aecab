"""A plugin that misbehaves ends the run with a message that names it and the call."""

import json
import os
import resource
import signal

import pytest
from harness import BUILD, assert_refused, run, solve

PROBLEM = BUILD / "tests/lib/faulty_problem.so"
METRIC = BUILD / "tests/lib/faulty_metric.so"
DESCRIPTOR = BUILD / "tests/lib/faulty_descriptor.so"
PAIR = ("--problem", PROBLEM, "--precond", METRIC)


def assert_plugin_error(result, *words):
    assert (result["exit"], result["status"]) == (4, "plugin_error"), result
    for word in words:
        assert word in result["message"]


def without_core_file():
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def test_without_a_fault_the_pair_finds_the_saddle():
    result = solve(*PAIR)
    assert (result["status"], result["index"]) == ("converged", 1)
    assert max(map(abs, result["x"])) < 1e-6


@pytest.mark.parametrize(
    "fault, words",
    {
        "no_table": ["extension", "phisd.problem"],
        "null_gradient": ["gradient is null"],
        "null_product": ["product is null"],
        "short_table": ["phisd.problem", "16 bytes", "24"],
        "no_unknowns": ["unknowns gave 0"],
        "zero_weight": ["traits", "residual_weight 0"],
        "grid_too_large": ["grid", "41 points for 40"],
        "too_many_modes": ["zero_modes", "count of 2"],
        "nan_start": ["start", "entry 5"],
        "nan_gradient": ["gradient", "NaN"],
        "nan_product": ["hessian_product", "NaN"],
        "fails": ["gradient", "the licence has expired", "step"],
        "odd_status": ["gradient", "77"],
        "wrong_rows": ["sparse_hessian", "39 rows for 40"],
        "wrong_entries": ["sparse_hessian", "row_start"],
        "falling_rows": ["sparse_hessian", "row_start"],
        "null_values": ["sparse_hessian", "null"],
        "negative_column": ["sparse_hessian", "column -1 in row 5"],
        "column_too_large": ["sparse_hessian", "column 40 in row 39"],
        "repeated_column": ["sparse_hessian", "row 5", "ascend"],
        "nan_matrix": ["sparse_hessian", "NaN", "(5, 5)"],
        "upper_triangle": ["sparse_hessian", "(0, 1)", "both triangles"],
        "asymmetric_matrix": ["sparse_hessian", "(5, 4)", "symmetric"],
    }.items(),
)
def test_faulty_problem(fault, words):
    result = solve(*PAIR, "-P", f"fault={fault}", "-M", "fault=needs_hessian")
    assert_plugin_error(result, "faulty_problem", *words)


@pytest.mark.parametrize(
    "fault, words",
    {
        "null_solve": ["solve is null"],
        "short_table": ["phisd.metric", "4 bytes"],
        "fails": ["update", "the pivot is zero"],
        "nan": ["solve", "NaN"],
        "nan_cost": ["update_cost"],
        "negative": ["solve", "positive definite"],
        "indefinite": ["solve", "positive definite"],
        "asks_in_solve": ["sparse_hessian", "outside create and update"],
    }.items(),
)
def test_faulty_metric(fault, words):
    assert_plugin_error(solve(*PAIR, "-M", f"fault={fault}"), "faulty_metric", *words)


def test_a_metric_cannot_hide_the_problems_fault():
    result = solve(*PAIR, "-P", "fault=nan_matrix", "-M", "fault=ignores_failure")
    assert_plugin_error(result, "faulty_problem", "sparse_hessian")


def test_a_plugins_refusal_is_bad_input():
    assert_refused(run(*PAIR, "-P", "fault=refuses"), "faulty_problem", "n must be prime")


def test_a_large_hessian_is_probed_if_it_is_sparse():
    large = ("-P", "n=2001", "-P", "without=phisd.sparse_hessian")
    assert solve(*PAIR, *large, "-M", "fault=needs_hessian")["status"] == "converged"


def test_a_large_dense_hessian_is_not_probed():
    large = ("-P", "n=2001", "-P", "without=phisd.sparse_hessian", "-P", "fault=dense_product")
    assert_refused(run(*PAIR, *large, "-M", "fault=needs_hessian"), "2000", "2001", "laplacian")
    assert solve(*PAIR, *large, "-M", "fault=ignores_failure")["status"] == "converged"


@pytest.mark.parametrize(
    "fault, words",
    {
        "null": "null descriptor",
        "short": "40 bytes",
        "unknown_kind": "kind 9",
        "unnamed": "without a name",
        "null_create": "create is null",
        "null_destroy": "destroy is null",
        "null_extension": "extension is null",
        "null_parameters": "parameter_count",
        "short_parameter": "sizeof(phisd_parameter)",
        "unnamed_parameter": "parameter 1 no name",
        "repeated_parameter": "two parameters called 'first'",
        "unknown_type": "type 99",
        "bad_default": "'2.5', which is not an integer",
    }.items(),
)
def test_faulty_descriptor(fault, words):
    result = solve("--problem", DESCRIPTOR, env=os.environ | {"DESCRIPTOR_FAULT": fault})
    assert_plugin_error(result, "faulty_descriptor", "phisd_plugin_entry", words)


def test_a_plugin_that_is_too_new_is_refused_with_both_versions():
    done = run("describe", DESCRIPTOR, env=os.environ | {"DESCRIPTOR_FAULT": "too_new"})
    assert_refused(done, "faulty_descriptor", "version 99", "version 1")


def test_structs_that_have_grown_are_read():
    parameters = solve("describe", DESCRIPTOR)["parameters"]
    assert [(p["name"], p["default"]) for p in parameters] == [("first", "1"), ("second", "2")]


@pytest.mark.parametrize(
    "option, where, words",
    [
        ("-P", "create", ["throwing_problem", "create", "the table is missing"]),
        ("-P", "gradient", ["throwing_problem", "gradient", "the table is missing"]),
        ("-P", "sparse_hessian", ["throwing_problem", "sparse_hessian", "the table is missing"]),
        ("-P", "integer", ["throwing_problem", "gradient", "not a std::exception"]),
        ("-M", "solve", ["throwing_metric", "solve", "the table is missing"]),
    ],
)
def test_exception_in_the_authors_layer(option, where, words):
    problem = (BUILD / "tests/lib/throwing_problem.so", "--x0", "1,1")
    pair = ("--problem", *(problem if option == "-P" else (PROBLEM,)))
    pair += ("--precond", BUILD / "tests/lib/throwing_metric.so")
    result = solve(*pair, option, f"where={where}")
    assert_plugin_error(result, *words)


@pytest.mark.parametrize(
    "option, fault, code, words",
    [
        ("-P", "crash", -signal.SIGSEGV, "problem faulty_problem crashed in gradient"),
        ("-P", "overflow", -signal.SIGSEGV, "problem faulty_problem crashed in gradient"),
        ("-P", "worker_overflow", -signal.SIGSEGV, "problem faulty_problem crashed in gradient"),
        ("-P", "thread_crash", -signal.SIGSEGV, "faulty_problem crashed in gradient, on another"),
        ("-P", "abort", -signal.SIGABRT, "problem faulty_problem crashed in gradient"),
        ("-P", "exit", 4, "problem faulty_problem ended the process in gradient"),
        ("-M", "crash", -signal.SIGSEGV, "metric faulty_metric crashed in solve"),
    ],
)
def test_a_plugin_that_ends_the_process_is_named(option, fault, code, words):
    done = run(
        *PAIR, option, f"fault={fault}", "--threads", 2, preexec_fn=without_core_file, timeout=60
    )
    assert done.returncode == code
    assert words in done.stderr


def test_a_crash_while_loading_names_the_file():
    environment = os.environ | {"DESCRIPTOR_FAULT": "crash"}
    done = run("describe", DESCRIPTOR, env=environment, preexec_fn=without_core_file)
    assert "faulty_descriptor.so crashed in phisd_plugin_entry" in done.stderr


@pytest.mark.parametrize("command", [PAIR, ("check", PROBLEM)])
def test_what_a_plugin_prints_stays_out_of_the_json(command):
    done = run(*command, "-P", "fault=prints", "--json")
    assert json.loads(done.stdout)["status"] in ("converged", "passed")
    assert "chatter" in done.stderr and "last words" in done.stderr


def out_of_memory(gradients):
    problem = BUILD / "tests/lib/throwing_problem.so"
    return "--problem", problem, "--x0", "1,1", "-P", f"memory={gradients}", "--threads", 1


def test_no_memory_at_the_start_is_bad_input(tmp_path):
    done = run(*out_of_memory(0), "--out", tmp_path / "out")
    assert_refused(done, "throwing_problem", "gradient", "out of memory")
    assert not (tmp_path / "out").exists()


def test_no_memory_in_a_search_keeps_its_best_state(tmp_path):
    two_steps = solve(*out_of_memory(-1), "--max-iter", 2)["counts"]["gradients"]
    result = solve(*out_of_memory(two_steps), "--out", tmp_path)
    assert (result["exit"], result["status"], result["steps"]) == (2, "bad_input", 2)
    assert "out of memory" in result["message"]
    assert result["residual"] < 2**0.5 and (tmp_path / "x.npy").exists()


def test_no_memory_stops_a_landscape_and_keeps_its_points():
    gradients = solve("landscape", *out_of_memory(-1))["counts"]["gradients"]
    result = solve("landscape", *out_of_memory(gradients - 5))
    assert (result["exit"], len(result["points"])) == (2, 1)
    assert "out of memory" in result["message"]
