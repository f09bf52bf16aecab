#include <phisd/loader/plugin.hpp>

#include "adapters.hpp"
#include "descriptor.hpp"
#include "library.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd::loader {

namespace {

std::filesystem::path existing_file(const std::filesystem::path& file) {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(file, ignored)) {
        throw BadInput("there is no plugin file " + in_quotes(file.string()));
    }
    return std::filesystem::absolute(file);
}

void require_kind(const Plugin& plugin, Kind wanted) {
    if (plugin.descriptor().kind != wanted) {
        throw BadInput(plugin.file().filename().string() +
                       (wanted == Kind::problem
                            ? " is a metric, not a problem: give it to --precond"
                            : " is a problem, not a metric: give it to --problem"));
    }
}

/// The user has had the notices of the first instance.
Environment silent(Environment environment) {
    environment.notice = nullptr;
    return environment;
}

template <class Make>
auto unless_refused(const Make& make) -> decltype(make()) {
    try {
        return make();
    } catch (const BadInput&) {
        return nullptr;
    }
}

}  // namespace

Plugin::Plugin(const std::filesystem::path& file)
    : file_(existing_file(file)),
      entry_(open_library(file_)),
      descriptor_(read_descriptor(entry_, file_)) {}

Settings Plugin::complete(const Settings& given) const {
    Settings all;
    for (const Value& value : read_settings(descriptor_, given)) {
        all[value.name] = value.text;
    }
    return all;
}

std::unique_ptr<Problem> Plugin::make_problem(const Settings& given,
                                              const Environment& environment) const {
    require_kind(*this, Kind::problem);
    const ProblemMaker maker = [*this, given, lent = silent(environment)](const std::string& name,
                                                                          const std::string& text) {
        if (std::ranges::count(descriptor_.parameters, name, &Parameter::name) == 0) {
            throw PluginError(fmt::format("{}: setting gave {}, which is none of its parameters",
                                          label(descriptor_), in_quotes(name)));
        }
        Settings changed = given;
        changed[name] = text;
        return unless_refused([&] { return make_problem(changed, lent); });
    };
    return adapt_problem(*entry_, std::make_unique<Host>(descriptor_, given, environment), maker);
}

std::unique_ptr<Metric> Plugin::make_metric(Problem& problem, const Settings& given,
                                            const Environment& environment) const {
    require_kind(*this, Kind::metric);
    if (const Index ranks = problem.traits().partition.ranks;
        ranks > 1 && !descriptor_.distributed) {
        throw BadInput(fmt::format(
            "{} cannot be distributed, and problem {} is spread over {} processes: run one "
            "process, or choose a metric that can, such as petsc",
            label(descriptor_), problem.traits().name, ranks));
    }
    Environment own = environment;
    own.pool = problem.pool();
    const MetricMaker maker = [*this, given, lent = silent(environment)](Problem& other) {
        return unless_refused([&] { return make_metric(other, given, lent); });
    };
    return adapt_metric(
        *entry_, std::make_unique<ProblemView>(descriptor_, given, std::move(own), problem), maker);
}

}  // namespace phisd::loader
