"""Runs `follow` for the tests."""

from harness import flags, solve

BRATU = {"potential": "-lam*exp(u)", "lam": 0}
CHAFEE_INFANTE = {"potential": "lam*(u^4/4-u^2/2)", "lam": 0, "dim": 1, "n": 127, "length": "pi"}


def command(problem, parameters, name, to, *more):
    words = ["--problem", problem, *flags("-P", parameters), "--vary", name, "--to", to]
    return ["follow", *words, "--threads", 1, *more]


def follow(*arguments):
    return solve(*command(*arguments))


def formula(energy, x0, first, last, *more, kind="energy"):
    """Of a formula in which the constant `a` varies."""
    return follow("formula", {kind: energy, "a": first}, "a", last, "--x0", x0, *more)


def events(result, kind):
    return [event["value"] for event in result["events"] if event["kind"] == kind]


def solutions(result, value):
    return [point for point in result["points"] if point["value"] == value]


def ends(result):
    return [branch["end"] for branch in result["branches"]]
