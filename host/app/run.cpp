#include "app/run.hpp"

#include <fmt/format.h>
#include <phisd/limits.hpp>

#include <algorithm>

#include "app/guesses.hpp"
#include "app/resume.hpp"
#include "app/settings.hpp"
#include "app/start.hpp"
#include "app/start_routing.hpp"
#include "files/text.hpp"
#include "mpi/queue.hpp"
#include "mpi/ranks.hpp"
#include "mpi/slices.hpp"

namespace phisd::host {
namespace {

constexpr double default_checkpoint_seconds = 30;

/// Rewrites the argument so that it names the same file from anywhere: a bundled plugin by its
/// name, which survives a move of the installation, and any other by its absolute path.
std::filesystem::path pin_plugin(Argument& argument, const loader::SearchPath& folders) {
    const auto on = [](const loader::SearchPath& places, const std::filesystem::path& file) {
        return std::any_of(places.begin(), places.end(), [&](const auto& folder) {
            std::error_code missing;
            return std::filesystem::equivalent(folder / file.filename(), file, missing);
        });
    };
    const auto holds_it = [&](const auto& folder) {
        return std::filesystem::exists(folder / argument.text);
    };
    const bool beside_config = argument.text.ends_with(".so") && holds_it(argument.folder) &&
                               std::none_of(folders.begin(), folders.end(), holds_it);
    const bool is_path = beside_config || argument.text.find('/') != std::string::npos;
    std::filesystem::path file;
    try {
        file = loader::find_plugin(is_path ? argument.path().string() : argument.text, folders);
    } catch (const BadInput& error) {
        throw BadInput(fmt::format("{}: {}", argument.origin, error.what()));
    }
    const bool bundled =
        !is_path && on(folders, file) && !on(loader::search_path("/dev/null"), file);
    argument.text = bundled ? file.stem().string() : file.lexically_normal().string();
    return file;
}

std::string objection(const loader::Plugin& plugin, const loader::Settings& parameters) {
    try {
        static_cast<void>(plugin.complete(parameters));
        return "";
    } catch (const BadInput& error) {
        return error.what();
    }
}

/// Adds the line to the loader's message about a wrong parameter in a file. That parameter is the
/// one that the message names and without which it would be another.
void check_parameters(const loader::Plugin& plugin, const Arguments& arguments,
                      const std::string& key) {
    const loader::Settings parameters = arguments.parameters(key);
    const std::string message = objection(plugin, parameters);
    if (message.empty()) {
        return;
    }
    for (const auto& [name, text] : parameters) {
        const Argument& argument = arguments.values.at(fmt::format("{}.{}", key, name));
        loader::Settings others = parameters;
        others.erase(name);
        if (!argument.from_flag && message.find('\'' + name + '\'') != std::string::npos &&
            objection(plugin, others) != message) {
            throw BadInput(fmt::format("{}: {}", argument.origin, message));
        }
    }
    throw BadInput(message);
}

void check_memory(const Traits& traits, Index index) {
    // A lower bound, so that nothing that would fit is refused: the state with its gradients and
    // steps, and for each mode and the guard the vectors of a block eigensolver.
    const auto vectors = static_cast<double>(8 + 4 * (std::min(index, traits.size) + 1));
    const double needed = vectors * static_cast<double>(traits.size) * sizeof(double);
    constexpr double always_fits = 16e6;  // Spares small runs the look at the system.
    if (needed > always_fits && needed > limits::available_memory()) {
        throw BadInput(fmt::format(
            "{} unknowns at index {} need at least {} of memory, and {} is available; use fewer "
            "unknowns",
            traits.size, index, format_bytes(needed), format_bytes(limits::available_memory())));
    }
}

}  // namespace

Run::Run(RunKind kind, Request request, FrontEnd& front_end)
    : kind_(std::move(kind)),
      request_(std::move(request)),
      front_end_(front_end),
      spread_(is_one_search() && ranks::count() > 1) {
    arguments_.command = kind_.command;
    if (kind_.check != nullptr) {
        kind_.check(arguments_);
    }
    const std::optional<Arguments> saved = read_saved_arguments(request_, notice_);
    if (saved) {
        check_functions(*saved, request_, notice_);
        arguments_.values.insert(saved->values.begin(), saved->values.end());
    }
    if (!arguments_.has("problem") && !request_.make_problem) {
        throw BadInput(
            "no problem is given; name one with --problem ('phisd-host list' shows them)");
    }
    settle_arguments(arguments_, kind_.options, notice_);
    if (request_.make_metric) {
        arguments_.values.erase("precond");
    }
    options_ = search_options(arguments_);
    options_.residual = request_.residual;
    options_.keep_snapshot = request_.keep_snapshot;
    const auto threads = arguments_.integer("threads", 1, most_threads);
    threads_ = threads ? *threads : ranks::count() > 1 ? 1 : limits::available_cores();
    front_end_.before_loading_plugins(threads_in_search());
    load_plugins();
    if (saved) {
        refuse_changes(*saved, arguments_, kind_.options);
    }
    for (const auto& [key, loaded] : plugins_) {
        // A plugin of the wrong kind gets the loader's message for that, when it is created.
        if ((key == "problem") == (loaded.descriptor().kind == loader::Kind::problem)) {
            check_parameters(loaded, arguments_, key);
        }
    }
    const Share share = find_share();
    if (saved) {
        stored_ = read_saved_snapshot(arguments_, share);
    }
    front_end_.before_writing_files();
    claim_folder();
}

const loader::Plugin* Run::plugin(const std::string& key) const {
    const auto found = plugins_.find(key);
    return found == plugins_.end() ? nullptr : &found->second;
}

loader::Environment Run::environment(Index threads) const {
    return {.pool = threads > 1 ? std::make_shared<ThreadPool>(threads) : nullptr,
            .notice = [this](const std::string& plugin,
                             const std::string& text) { notice_(plugin + ": " + text); },
            .communicator = ranks::communicator(spread_)};
}

/// Only an instance of the problem knows how it divides its state.
Share Run::find_share() const {
    if (!spread_) {
        return {};
    }
    const loader::Plugin& problem = plugins_.at("problem");
    if (problem.descriptor().distributed) {
        const Traits traits =
            problem.make_problem(arguments_.parameters("problem"), environment(1))->traits();
        if (traits.partition.ranks == ranks::count()) {
            return {{traits.partition.offset, traits.size}, ranks::sum};
        }
    }
    throw BadInput(fmt::format(
        "{} cannot be distributed over {} processes: run one, choose a problem that can, such as "
        "petsc_field, or spread many searches with landscape or --starts",
        problem.descriptor().name, ranks::count()));
}

void Run::load_plugins() {
    std::vector<std::string> keys{"problem", "precond"};
    for (const std::string& stage : arguments_.stages()) {
        keys.push_back(stage + ".precond");
    }
    std::erase_if(keys, [&](const std::string& key) { return !arguments_.has(key); });
    const loader::SearchPath folders = loader::search_path(request_.bundled_plugins);
    for (const std::string& key : keys) {
        const loader::Plugin& loaded =
            plugins_.try_emplace(key, pin_plugin(arguments_.values.at(key), folders)).first->second;
        if (key == "problem") {
            problem_reads_start_ = route_start_file(arguments_, loaded);
        }
        for (const loader::Parameter& parameter : loaded.descriptor().parameters) {
            if (parameter.type == loader::Type::path) {
                make_absolute(arguments_, key + '.' + parameter.name);
            }
        }
    }
}

void Run::claim_folder() {
    const double seconds = arguments_.real("checkpoint-every").value_or(default_checkpoint_seconds);
    if (seconds < 0) {
        arguments_.refuse("checkpoint-every", "0 or more seconds");
    }
    const auto from = arguments_.path("resume");
    const auto out = arguments_.has("out") ? arguments_.path("out") : from;
    if (!out) {
        return;
    }
    std::error_code missing;
    const bool continues =
        from && has_checkpoint(*from) && std::filesystem::equivalent(*from, *out, missing);
    ranks::together([&] {
        if (ranks::leads()) {
            store_.emplace(*out, continues || arguments_.flag("force"), seconds);
        }
    });
    // Only now is no rank still reading the folder.
    ranks::together([&] {
        with_states(resumed(), {}, [&] {
            if (store_ && !continues) {
                store_->begin(to_texts(settings()), resumed());
            }
        });
    });
}

void Run::with_states(const Snapshot* snapshot, std::vector<ConstBlock> blocks,
                      const std::function<void()>& write) const {
    if (!spread_) {
        write();
        return;
    }
    if (snapshot != nullptr) {
        for (const auto& [name, columns] : snapshot->vectors) {
            blocks.push_back(columns.view());
        }
    }
    ranks::lend(blocks, write);
}

WorkQueue& Run::queue() {
    if (!queue_) {
        const PairFactory factory = [this] { return make_pair(); };
        queue_ =
            is_one_search() ? make_thread_queue(factory, 1) : ranks::make_queue(factory, threads_);
    }
    return *queue_;
}

Pair Run::make_pair(const loader::Settings& changes) const {
    Pair pair{make_problem(changes)};
    const Traits& traits = pair.problem->traits();
    const Index index = options_.index.value_or(traits.index);
    // An index above the number of unknowns gets the driver's message.
    check_memory(traits, index <= traits.partition.total ? index : 0);
    problem_index_ = traits.index;
    pair.metric = make_metric(*pair.problem);
    return pair;
}

std::unique_ptr<Problem> Run::make_problem(const loader::Settings& changes,
                                           const Problem* earlier) const {
    loader::Environment lent = environment(earlier != nullptr ? 1 : threads_in_search());
    lent.pool = earlier != nullptr ? earlier->pool() : lent.pool;
    lent.replace_default = [this](const std::string& name, const std::string& text) {
        const std::scoped_lock lock(defaults_mutex_);
        problem_defaults_.try_emplace(name, text);
    };
    loader::Settings parameters = changes;
    parameters.merge(arguments_.parameters("problem"));
    return request_.make_problem ? request_.make_problem(lent.pool)
                                 : plugins_.at("problem").make_problem(parameters, lent);
}

std::unique_ptr<Metric> Run::make_metric(Problem& problem) const {
    return request_.make_metric ? request_.make_metric(problem) : make_metric("precond", problem);
}

std::unique_ptr<Metric> Run::make_metric(const std::string& key, Problem& problem) const {
    return plugins_.at(key).make_metric(problem, arguments_.parameters(key), environment(1));
}

Plan Run::plan(Problem& problem) const {
    Plan plan{options_};
    read_guesses(arguments_, problem.traits(), plan.options, notice_);
    if (request_.adjust) {
        request_.adjust(plan.options, problem.traits());
    }
    for (const std::string& name : arguments_.stages()) {
        Stage& stage = plan.options.stages.emplace_back(stage_options(arguments_, name));
        const std::string key = name + ".precond";
        if (plugins_.at(key).file() != plugins_.at("precond").file() ||
            arguments_.parameters(key) != arguments_.parameters("precond")) {
            stage.metric = plan.stage_metrics.emplace_back(make_metric(key, problem)).get();
        }
    }
    return plan;
}

Vector Run::start() {
    Problem& problem = this->problem();
    if (request_.start) {
        // An array may have any shape, unless that must say where components or a domain lie.
        return has_own_shape(problem.traits())
                   ? start_from(*request_.start, "x0", problem.traits(), notice_)
                   : request_.start->values;
    }
    if (arguments_.has("x0") && !problem_reads_start_) {
        Vector x;
        ranks::together(
            [&] { x = read_start(arguments_.values.at("x0"), problem.traits(), notice_); });
        return x;
    }
    if (!problem.traits().has_start) {
        throw BadInput(
            fmt::format("{} has no start of its own; give one with --x0", problem.traits().name));
    }
    Vector x(problem.size());
    problem.start(options_.seed, x);
    return x;
}

void Run::checkpoint(const std::function<Snapshot()>& snapshot) {
    const bool due = store_ && store_->due();
    if (!(spread_ && keeps_files() ? ranks::any(due) : due)) {
        return;
    }
    try {
        const Snapshot taken = snapshot();
        with_states(&taken, {}, [&] { save(taken); });
    } catch (const BadInput& error) {
        notice_(fmt::format("{}; going on without a new checkpoint", error.what()));
    }
}

void Run::save(const Snapshot& snapshot) {
    if (store_) {
        store_->save(to_texts(settings()), snapshot);
    }
}

loader::Settings Run::problem_defaults() const {
    const std::scoped_lock lock(defaults_mutex_);
    return problem_defaults_;
}

Arguments Run::settings() const {
    Arguments kept = lasting_arguments(arguments_, kind_.options);
    if (const Index index = problem_index_; index >= 0 && kind_.searches && kind_.defaults_index) {
        kept.values.try_emplace("index", Argument{std::to_string(index)});
    }
    return kept;
}

}  // namespace phisd::host
