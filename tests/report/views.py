"""A small run for each way of drawing a state."""

from applications import NEMATIC
from harness import flags


def problem(name, *arguments, **parameters):
    return ["--problem", name, *arguments, *flags("-P", parameters)]


CUBE = dict(potential="-u^4/4", dim=3, n="12,10,8", start="8*sin(pi*x)*sin(pi*y)*sin(pi*z)")
PAIR = dict(components="a,b", dim=1, potential="-a^4/4+a*b", start="4*sin(pi*x),0")
VIEWS = {
    "plane": problem("muller_brown"),
    "line": problem("formula", "--x0", 0.3, energy="(x^2-1)^2"),
    "unknowns": problem("formula", "--x0", "0.1,1,-2", energy="(x^2-1)^2+(y-1)^2+(z+2)^2"),
    "curve": problem("semilinear_1d", n=50),
    "curves": problem("field", **PAIR),
    "map": problem("field", potential="-u^4/4", n="24,20", start="6*sin(pi*x)*sin(pi*y)"),
    "directors": problem("field", "--index", 2, **NEMATIC, mu=100, start="0.3*(x-y),0.5*(x-0.5)"),
    "arrows": problem("spins"),
    "slices": problem("field", **CUBE),
    "sliced arrows": problem("spins", "--index", 0, dim=3, n="14,14,6", radius=2.2),
    "atoms": problem("atoms", "--index", 1),
    "failed": problem("muller_brown", "--x0", "0.7,0.9", "--max-iter", 1),
}
