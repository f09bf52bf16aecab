#include "app/settings.hpp"

#include <fmt/format.h>

#include "app/start.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

bool is_classic(const Arguments& arguments) {
    return arguments.choice("method", {"adaptive", "classic"}) == 1;
}

std::optional<Refresh> refresh_option(const Arguments& arguments, const std::string& key) {
    constexpr std::array rules{Refresh::never, Refresh::always, Refresh::automatic};
    const auto choice = arguments.choice(key, {"never", "always", "auto"});
    return choice ? std::optional(rules.at(*choice)) : std::nullopt;
}

bool is_flag(const Arguments& arguments, const std::string& key) {
    return arguments.has(key) && arguments.values.at(key).from_flag;
}

/// Gives the metric under `to` the parameters of that under `from`: those from flags always, and
/// with `all` the others too where it has none of its own.
void copy_parameters(Arguments& arguments, const std::string& from, const std::string& to,
                     bool all) {
    for (const auto& [name, text] : arguments.parameters(from)) {
        const Argument argument = arguments.values.at(fmt::format("{}.{}", from, name));
        const std::string key = fmt::format("{}.{}", to, name);
        if (argument.from_flag || (all && !arguments.has(key))) {
            arguments.values[key] = argument;
        }
    }
}

/// Without a metric of its own, a run whose stages all name one takes the last stage's.
void choose_default_metric(Arguments& arguments) {
    const std::vector<std::string> stages = arguments.stages();
    const auto names_one = [&](const std::string& stage) {
        return arguments.has(stage + ".precond");
    };
    if (!arguments.has("precond") && !stages.empty() &&
        std::all_of(stages.begin(), stages.end(), names_one)) {
        arguments.values["precond"] = arguments.values.at(stages.back() + ".precond");
        copy_parameters(arguments, stages.back() + ".precond", "precond", true);
    }
    arguments.values.try_emplace("precond", Argument{"auto", "--precond"});
}

/// A file's classic settings give way to --method adaptive. Otherwise they would go unused.
void drop_classic_settings(Arguments& arguments) {
    for (const std::string key : {"eta", "tau", "sweeps", "bound", "stage.1"}) {
        if (arguments.has(key) && (is_flag(arguments, key) || !is_flag(arguments, "method"))) {
            throw BadInput(fmt::format("{}{} is for --method classic; choose that, or leave it out",
                                       arguments.values.at(key).origin,
                                       key == "stage.1" ? ": a stage" : ""));
        }
        arguments.values.erase(key);
    }
    arguments.erase_parameters("stage");
}

void settle_stage(Arguments& arguments, const std::string& stage) {
    for (const std::string key : {"eta", "refresh"}) {
        if (is_flag(arguments, key)) {
            arguments.values.erase(fmt::format("{}.{}", stage, key));
        }
    }
    const std::string metric = stage + ".precond";
    const bool inherits =
        arguments.values.try_emplace(metric, arguments.values.at("precond")).second;
    if (arguments.values.at(metric).path().stem() == arguments.values.at("precond").path().stem()) {
        copy_parameters(arguments, "precond", metric, inherits);
    }
    const Stage options = stage_options(arguments, stage);
    if (stage != arguments.stages().back() && !options.until_residual && !options.until_plateau) {
        throw BadInput(fmt::format("{}: [{}] never ends; give it until-residual or until-plateau",
                                   arguments.values.at(stage).origin, stage));
    }
}

void settle_paths(Arguments& arguments, const Options& options) {
    for (const Option& option : options) {
        if ((option.value == "FILE" || option.value == "DIR") &&
            option.resume != Option::Resume::forgotten) {
            make_absolute(arguments, option.name);
        }
    }
    for (const std::string key : {"x0", "x1"}) {
        if (arguments.has(key) && is_start_file(arguments.values.at(key))) {
            make_absolute(arguments, key);
        }
    }
}

}  // namespace

void settle_arguments(Arguments& arguments, const Options& options, const Notice& notice) {
    for (const std::string key : {"report", "vti"}) {
        if (!arguments.flag(key) || arguments.has("out") || arguments.has("resume")) {
            continue;
        }
        const std::string advice =
            arguments.values.at(key).origin + " writes a file; name its folder with --out";
        if (is_flag(arguments, key)) {
            throw BadInput(advice);
        }
        notice(advice);  // An earlier run's settings.ini names no folder.
        arguments.values.erase(key);
    }
    choose_default_metric(arguments);
    arguments.values.try_emplace("seed", Argument{"0", "--seed"});
    arguments.values.try_emplace("method", Argument{"adaptive", "--method"});
    if (!is_classic(arguments)) {
        drop_classic_settings(arguments);
    } else if (!arguments.has("eta") && !arguments.has("stage.1")) {
        throw BadInput("--method classic needs a step size; give --eta, or use --method adaptive");
    }
    arguments.values["method"].text = lower_case(arguments.values["method"].text);
    for (const std::string& stage : arguments.stages()) {
        settle_stage(arguments, stage);
    }
    settle_paths(arguments, options);
}

SearchOptions search_options(const Arguments& arguments) {
    SearchOptions options;
    options.index = arguments.integer("index");
    options.method = is_classic(arguments) ? Method::classic : Method::adaptive;
    options.tolerance = arguments.positive("tol").value_or(options.tolerance);
    options.max_steps = arguments.integer("max-iter");
    options.max_calls = arguments.integer("max-calls", 1);
    options.check = !arguments.flag("no-check");
    options.coarse = !arguments.flag("no-coarse");
    options.seed = arguments.seed().value_or(options.seed);
    options.refresh = refresh_option(arguments, "refresh");
    options.eta = arguments.positive("eta").value_or(options.eta);
    options.tau = arguments.positive("tau").value_or(options.tau);
    options.sweeps = arguments.integer("sweeps").value_or(options.sweeps);
    options.bound = arguments.positive("bound");
    return options;
}

Stage stage_options(const Arguments& arguments, const std::string& stage) {
    const auto own_or_common = [&](const std::string& key) {
        return arguments.has(stage + '.' + key) ? stage + '.' + key : key;
    };
    const auto eta = arguments.positive(own_or_common("eta"));
    if (!eta) {
        throw BadInput(fmt::format("{}: [{}] needs a step size; give it eta",
                                   arguments.values.at(stage).origin, stage));
    }
    Stage options{
        .eta = *eta,
        .refresh = refresh_option(arguments, own_or_common("refresh")).value_or(Refresh::never),
        .until_residual = arguments.positive(stage + ".until-residual")};
    const auto ratio = arguments.positive(stage + ".until-plateau");
    const auto after = arguments.integer(stage + ".plateau-after");
    const auto window = arguments.integer(stage + ".plateau-window", 2);
    if (ratio || after || window) {
        const Stage::Plateau usual;
        options.until_plateau = {after.value_or(usual.after), window.value_or(usual.window),
                                 ratio.value_or(usual.ratio)};
    }
    return options;
}

void make_absolute(Arguments& arguments, const std::string& key) {
    if (const auto path = arguments.path(key)) {
        // ".." can only be resolved by the file system, since it may follow a link.
        const auto absolute = std::filesystem::absolute(*path);
        std::error_code error;
        const auto folder = std::filesystem::weakly_canonical(absolute.parent_path(), error);
        arguments.values.at(key).text = (error ? absolute : folder / absolute.filename()).string();
    }
}

}  // namespace phisd::host
