#include "app/options.hpp"

#include <algorithm>

namespace phisd::host {

const Option* find_option(const Options& options, std::string_view name) {
    const auto found = std::ranges::find(options, name, &Option::name);
    return found == options.end() ? nullptr : &*found;
}

Option problem_parameter_option() {
    return {"P", "KEY=VALUE", "A parameter of the problem; see 'describe'.", Option::Resume::fixed};
}

Option precond_parameter_option() {
    return {"M", "KEY=VALUE", "A parameter of the metric.", Option::Resume::fixed};
}

Option max_calls_option() {
    return {"max-calls", "N", "The most gradient calls of a search, its index check's included."};
}

Option no_coarse_option() {
    return {"no-coarse", "", "Search on the problem's own grid alone, however large.",
            Option::Resume::fixed};
}

Options run_options(Options more) {
    using enum Option::Resume;
    Options options{
        {"problem", "PLUGIN", "The energy: a name from 'list', or a path.", fixed},
        {"precond", "PLUGIN", "The metric. Default: auto.", fixed},
        problem_parameter_option(),
        precond_parameter_option(),
        {"index", "K", "The Morse index sought; 0 minimises. Default: the problem's.", fixed},
        {"x0", "FILE|X,Y,...", "The start: .npy, text, atoms or numbers. Default: the problem's.",
         fixed},
        {"tol", "T", "The residual to reach. Default: 1e-6."},
        {"max-iter", "N", "The most steps. Default: 1000 adaptive, 10000 classic."},
        {"seed", "N", "Seeds the problem's start and the search. Default: 0.", fixed},
        {"threads", "N", "Default: the cores available.", forgotten},
        {"method", "NAME", "adaptive (the default; needs no step size) or classic.", fixed},
        {"refresh", "RULE", "When the metric is rebuilt: never, always or auto."},
        {"eta", "H", "Classic: the state's step size."},
        {"tau", "H", "Classic: the frame's step size. Default: 0.001."},
        {"sweeps", "J", "Classic: the frame's sweeps in a step. Default: 5."},
        {"bound", "R", "Classic: give up when the 2-norm of x exceeds this."},
        {"config", "FILE", "The same options, and stages, as an INI file. Flags win.", forgotten},
        {"out", "DIR", "Write the results and checkpoints there.", forgotten},
        {"force", "", "Replace an earlier run in --out.", forgotten},
        {"report", "", "Add report.html to --out."},
        {"checkpoint-every", "S", "Seconds between checkpoints; 0 is every step. Default: 30."},
        {"resume", "DIR", "Go on from that run's checkpoint, with its settings.", forgotten},
    };
    options.insert(options.end(), more.begin(), more.end());
    return options;
}

}  // namespace phisd::host
