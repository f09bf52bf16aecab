#include <phisd/loader/plugin.hpp>

#include "adapters.hpp"
#include "descriptor.hpp"
#include "library.hpp"
#include "text.hpp"

#include <fmt/format.h>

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
    return adapt_problem(*entry_, std::make_unique<Host>(descriptor_, given, environment));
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
    return adapt_metric(*entry_,
                        std::make_unique<ProblemView>(descriptor_, given, std::move(own), problem));
}

}  // namespace phisd::loader
