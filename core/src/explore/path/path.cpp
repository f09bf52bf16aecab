// The loop: settle the ends; then lay a string across a gap, search from each of its peaks, and
// descend from each new saddle, until the ends are joined. docs/paths.md describes it.
#include "explore/path/chain.hpp"
#include "explore/path/descent.hpp"
#include "explore/path/ends.hpp"
#include "explore/path/string.hpp"
#include "explore/weighted.hpp"
#include "model/counted.hpp"
#include "search/validation.hpp"

#include <fmt/format.h>

namespace phisd {

namespace path {

namespace {

/// Strings across one gap, before it is given up.
constexpr Index most_gap_attempts = 4;
constexpr Index string_orientations = 200;

/// With a costly gradient a new string serves better than a search with more steps than
/// this. A raised step limit lends it a tenth.
constexpr Index costly_search_steps = 100;

struct Ending {
    Status status = Status::converged;
    std::string message;
};

class Connection {
public:
    Connection(Pair& pair, Network network, const PathOptions& options)
        : network_(std::move(network)), options_(options), explorer_(pair, options, network_) {}

    Path run(const PathObserver& observer) {
        std::optional<Ending> ending;
        while (!ending) {
            ending = guarded_stage();
            const bool accepted = network_.minima.size() > 1 || !network_.saddles.empty();
            if (!ending && accepted && observer &&
                !observer({std::ssize(network_.minima), std::ssize(network_.saddles),
                           network_.searches, network_.counts,
                           [this] { return save(network_); }})) {
                ending = {Status::interrupted, "interrupted"};
            }
        }
        return finish(*ending);
    }

private:
    /// A stage that throws is undone, so a resumed run repeats it exactly.
    std::optional<Ending> guarded_stage() {
        const std::size_t minima = network_.minima.size();
        const auto failures = network_.failures;
        try {
            explorer_.problem.set_length(network_.length);
            std::optional<Ending> ending = stage();
            network_.counts = explorer_.meter.counts();
            network_.check_counts = explorer_.check_counts;
            return ending;
        } catch (const Error& error) {
            if (error.status == Status::bad_input && network_.saddles.empty()) {
                throw;
            }
            network_.minima.resize(minima);
            network_.failures = failures;
            return Ending{error.status, error.what()};
        }
    }

    std::optional<Ending> stage() {
        explorer_.poll();
        if (!network_.saddles.empty() && network_.saddles.back().descents.empty()) {
            descend(explorer_, std::ssize(network_.saddles) - 1);
        } else if (!network_.has_two_ends()) {
            return network_.saddles.empty() ? find_lone_saddle() : lone_saddle_ending();
        } else if (network_.minima.size() < 2) {
            settle_end(explorer_);
        } else if (const auto route = joined_route(network_, 0, 1)) {
            return Ending{Status::converged,
                          fmt::format("the ends are joined over {}",
                                      counted(std::ssize(*route), "saddle", "saddles"))};
        } else if (network_.searches >= options_.max_searches) {
            return Ending{Status::max_iter,
                          fmt::format("the ends are not yet joined, at the limit of {}",
                                      counted(options_.max_searches, "search", "searches"))};
        } else if (!network_.guesses.empty() &&
                   !joined_route(network_, network_.gap.first, network_.gap.second)) {
            search_from_guess();
        } else if (!lay_string()) {
            return Ending{Status::stalled,
                          fmt::format("no connection was found by {} and {}; give a state between "
                                      "the ends as a new end, or try another seed",
                                      counted(network_.strings, "string", "strings"),
                                      counted(network_.searches, "search", "searches"))};
        }
        return std::nullopt;
    }

    std::optional<Ending> find_lone_saddle() {
        const Result result = explorer_.seek(network_.starts[0], explorer_.search_options(1));
        std::optional<Node> node = explorer_.verified(result, 1);
        if (!node) {
            throw Error(result.status, "no saddle of index 1 was found: " + result.message);
        }
        ++network_.searches;
        network_.saddles.push_back({std::move(*node)});
        return std::nullopt;
    }

    [[nodiscard]] Ending lone_saddle_ending() const {
        const std::vector<Descent>& sides = network_.saddles[0].descents;
        if (sides[0].minimum && sides[1].minimum) {
            return {Status::converged, "both descents from the saddle end at a minimum"};
        }
        return {Status::stalled,
                fmt::format(
                    "{} from the saddle ends at a verified minimum",
                    sides[0].minimum || sides[1].minimum ? "only one descent" : "neither descent")};
    }

    /// Across the first gap of the most promising route. False if none is left to try.
    bool lay_string() {
        const auto route = route_with_gaps(network_, most_gap_attempts);
        if (!route) {
            return false;
        }
        const auto gap = std::ranges::find(*route, std::optional<Index>(), &Leg::saddle);
        const Index from = gap == route->begin() ? 0 : std::prev(gap)->to;
        const Vector& a = network_.minima[from].node.point.x;
        const Vector& b = network_.minima[gap->to].node.point.x;
        const Alignment& alignment = explorer_.alignment;
        network_.guesses = string_peaks(
            explorer_.problem, explorer_.metric, alignment, a,
            network_.up_to_symmetry ? alignment.nearest_relabelled(a, b, string_orientations)
                                    : alignment.nearest(a, b),
            {.attempt = network_.attempts(from, gap->to),
             .seed = options_.search.seed + network_.strings,
             .poll = [this] { explorer_.poll(); }});
        std::ranges::reverse(network_.guesses);
        network_.gap = {from, gap->to};
        ++network_.strings;
        ++network_.minima[std::max(from, gap->to)].attempts[std::min(from, gap->to)];
        return true;
    }

    void search_from_guess() {
        const Guess& guess = network_.guesses.back();
        SearchOptions options = explorer_.search_options(1);
        if (const Index limit = options.step_limit(); explorer_.costly) {
            options.max_steps = std::max(std::min(limit, costly_search_steps), limit / 10);
        }
        options.v0 = Columns(ConstBlock(guess.tangent));
        try {
            const Result result = explorer_.seek(guess.x, options);
            std::optional<Node> node = explorer_.verified(result, 1);
            const auto is_it = [&](const Saddle& known) {
                return node && explorer_.is_same_point(known.node, *node);
            };
            if (std::ranges::any_of(network_.saddles, is_it)) {
                network_.count_failure("known_saddle");
            } else if (node) {
                // A saddle at the origin gives no hint of the problem's length.
                node->length = std::max(node->length, network_.length);
                network_.saddles.push_back({std::move(*node)});
            } else {
                network_.count_failure(std::string(to_string(result.status)));
            }
        } catch (const OutOfMemory&) {
            throw;
        } catch (const BadInput&) {  // The options were accepted at the ends.
            network_.count_failure("outside_domain");
        }
        network_.guesses.pop_back();
        ++network_.searches;
    }

    Path finish(const Ending& ending) {
        Path path{.status = ending.status,
                  .message = ending.message,
                  .relaxations = network_.relaxations,
                  .searches = network_.searches,
                  .failures = {network_.failures.begin(), network_.failures.end()},
                  .counts = explorer_.meter.counts(),
                  .check_counts = explorer_.check_counts};
        assemble_chain(network_, path);
        path.seconds = explorer_.meter.seconds().total;
        if (options_.keep_snapshot) {
            path.snapshot = save(std::move(network_));
        }
        return path;
    }

    Network network_;
    const PathOptions& options_;
    Explorer explorer_;
};

void validate_path(const Problem& problem, const PathOptions& options) {
    const Traits& traits = problem.traits();
    if (traits.non_gradient) {
        throw BadInput(
            "a path needs an energy, and this system has none; its landscape gives the "
            "connections between equilibria");
    }
    if (options.search.method != Method::adaptive) {
        throw BadInput("a path needs the adaptive method");
    }
    if (traits.partition.ranks > 1) {
        throw BadInput("a path cannot be spread over several processes; run one");
    }
    validate_masses(problem, options.masses);
}

}  // namespace

}  // namespace path

Path find_path(Pair& pair, In first, In second, const PathOptions& options,
               const PathObserver& observer) {
    Problem& problem = *pair.problem;
    path::validate_path(problem, options);
    path::Network network{.starts{{first.begin(), first.end()}}, .length = problem.length()};
    validate_vector(problem, first, second.empty() ? "the start" : "the first end");
    if (!second.empty()) {
        validate_vector(problem, second, "the second end");
        network.starts.emplace_back(second.begin(), second.end());
    }
    return path::Connection(pair, std::move(network), options).run(observer);
}

Path resume_path(Pair& pair, const Snapshot& snapshot, const PathOptions& options,
                 const PathObserver& observer) {
    path::validate_path(*pair.problem, options);
    return path::Connection(pair, path::load(snapshot, pair.problem->size()), options)
        .run(observer);
}

}  // namespace phisd
