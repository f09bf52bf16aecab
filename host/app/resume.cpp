#include "app/resume.hpp"

#include <fmt/format.h>

#include "files/text.hpp"

namespace phisd::host {
namespace {

Option::Resume resume_rule(const Options& options, const std::string& key) {
    if (key.starts_with("stage.") && (key.ends_with(".eta") || key.ends_with(".refresh")) &&
        key.find(".precond.") == std::string::npos) {
        return Option::Resume::adjustable;
    }
    if (key.find('.') != std::string::npos) {
        return Option::Resume::fixed;
    }
    const Option* option = find_option(options, key);
    return option != nullptr ? option->resume : Option::Resume::forgotten;
}

bool same_value(const std::string& a, const std::string& b) {
    // Long integers, such as seeds, can differ and still round to the same double.
    constexpr double largest_exact = 0x1p53;
    const auto number = parse_number(a);
    return a == b || (number && std::abs(*number) < largest_exact && number == parse_number(b));
}

}  // namespace

Arguments lasting_arguments(const Arguments& arguments, const Options& options) {
    Arguments kept = arguments;
    std::erase_if(kept.values, [&](const auto& entry) {
        return resume_rule(options, entry.first) == Option::Resume::forgotten;
    });
    return kept;
}

Texts to_texts(const Arguments& arguments) {
    Texts texts{{"command", arguments.command}};
    for (const auto& [key, argument] : arguments.values) {
        texts[key] = argument.text;
    }
    return texts;
}

std::optional<Arguments> read_saved_arguments(const Request& request, const Notice& notice) {
    const Arguments& given = request.arguments;
    const auto folder = given.path("resume");
    if (!folder) {
        return std::nullopt;
    }
    if (!has_checkpoint(*folder)) {
        if (!given.has("problem") && !request.make_problem) {
            throw BadInput(fmt::format(
                "cannot resume: there is no {}; --resume takes the --out folder of an earlier run",
                (*folder / checkpoint_name).string()));
        }
        notice(
            fmt::format("{} holds no checkpoint; starting from the beginning", folder->string()));
        return std::nullopt;
    }
    Texts texts = read_checkpoint_texts(*folder / checkpoint_name);
    Arguments saved{texts["command"]};
    if (saved.command != given.command) {
        throw BadInput(fmt::format("{} holds a run of '{}', not of '{}'; give --resume alone",
                                   folder->string(), saved.command, given.command));
    }
    texts.erase("command");
    for (const auto& [key, text] : texts) {
        saved.values[key] = {text, "the checkpoint's " + key};
    }
    return saved;
}

std::optional<Snapshot> read_saved_snapshot(const Arguments& given, const Share& share) {
    Snapshot snapshot =
        read_checkpoint_snapshot(given.path("resume").value_or("") / checkpoint_name, share);
    if (snapshot.numbers.empty() && snapshot.vectors.empty()) {
        return std::nullopt;
    }
    return snapshot;
}

void check_functions(const Arguments& saved, const Request& request, const Notice& notice) {
    if (!saved.has("problem") && !request.make_problem) {
        throw BadInput(
            "the problem of this run is a Python function, which no checkpoint holds; repeat the "
            "call that began it, with resume= in place of out=");
    }
    const auto refuse_function = [&](const std::string& key) {
        throw BadInput(fmt::format("the run has the {} '{}', so it cannot go on with a function",
                                   key, excerpt(saved.values.at(key).text)));
    };
    if (saved.has("problem") && request.make_problem) {
        refuse_function("problem");
    }
    if (saved.has("precond") && request.make_metric) {
        refuse_function("precond");
    }
    if (!saved.has("precond") && !request.make_metric) {
        notice(fmt::format("the run's metric came from Python; going on with {}",
                           request.arguments.text("precond").value_or("auto")));
    }
}

void refuse_changes(const Arguments& saved, const Arguments& now, const Options& options) {
    for (const auto& [key, argument] : now.values) {
        const auto before = saved.text(key);
        // Until the problem has been created, a checkpoint has no index, and no steps either.
        // Nor has it a metric that came from Python, which any other may replace.
        const bool still_open =
            key == "index" || (key.starts_with("precond") && !saved.has("precond"));
        const bool unchanged = before ? same_value(*before, argument.text) : still_open;
        if (!unchanged && resume_rule(options, key) == Option::Resume::fixed) {
            throw BadInput(fmt::format(
                "{} cannot change on --resume: the run {}; leave it out, or start a new run from "
                "x.npy with --x0",
                argument.origin, before ? "has '" + excerpt(*before) + "'" : "did not set it"));
        }
    }
}

}  // namespace phisd::host
