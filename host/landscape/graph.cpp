#include "landscape/graph.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "files/text.hpp"
#include "run/start.hpp"

namespace phisd::host {
namespace {

Index failed_searches(const Landscape& landscape) {
    Index total = 0;
    for (const auto& [reason, count] : landscape.failures) {
        total += count;
    }
    return total;
}

template <class T>
Json both_sides(const std::optional<T>& first, const std::optional<T>& second) {
    return Json::array({first ? Json(*first) : Json(), second ? Json(*second) : Json()});
}

Json transition_json(const Transition& transition, const Traits& traits) {
    const auto& [saddle, minima, barriers] = transition;
    Json json{{"saddle", saddle}};
    json["minima"] = both_sides(minima[0], minima[1]);
    json["barriers"] = both_sides(barriers[0], barriers[1]);
    if (traits.grid) {
        json["barrier_integrals"] =
            both_sides(shown_energy(barriers[0], traits), shown_energy(barriers[1], traits));
    }
    return json;
}

/// "2:1, 1:4, 0:4".
std::string index_census(const Landscape& landscape) {
    std::map<Index, Index, std::greater<>> counts;
    for (const CriticalPoint& point : landscape.points) {
        ++counts[point.index];
    }
    std::string text;
    for (const auto& [index, count] : counts) {
        text += fmt::format("{}{}:{}", text.empty() ? "" : ", ", index, count);
    }
    return text;
}

std::string transition_table(const std::vector<Transition>& transitions, const Traits& traits) {
    std::string text = fmt::format("\n{:>7} {:>8} {:>15} {:>8} {:>15}\n", "saddle", "minimum",
                                   "barrier", "minimum", "barrier");
    for (Index i = 0; i < std::min(std::ssize(transitions), most_rows_shown); ++i) {
        text += fmt::format("{:>7}", transitions[i].saddle);
        for (std::size_t side = 0; side < 2; ++side) {
            const auto minimum = transitions[i].minima.at(side);
            const auto barrier = shown_energy(transitions[i].barriers.at(side), traits);
            text += fmt::format(" {:>8} {:>15}", minimum ? std::to_string(*minimum) : "-",
                                barrier ? fmt::format("{:.8g}", *barrier) : "-");
        }
        text += '\n';
    }
    return text + rows_left_out(std::ssize(transitions));
}

/// Within quotes Graphviz still reads backslash escapes and HTML entities. It refuses a string of
/// 16 kB, and draws one line however wide that makes the picture.
std::string dot_quoted(std::string_view text) {
    constexpr std::size_t longest = 160;
    std::string quoted = "\"";
    for (const char c : excerpt(text, longest)) {
        quoted += c == '"' || c == '\\' ? "\\" : "";
        quoted += c;
        quoted += c == '&' ? "amp;" : "";
    }
    return quoted + '"';
}

}  // namespace

Json landscape_json(const Landscape& landscape, Problem& problem, const OutputFolder* folder) {
    const Traits& traits = problem.traits();
    Json points = Json::array();
    for (const CriticalPoint& point : landscape.points) {
        points.push_back(point_json(std::ssize(points), point, problem, folder));
    }
    Json edges = Json::array();
    for (const Edge& edge : landscape.edges) {
        edges.push_back({{"from", edge.from}, {"to", edge.to}, {"kind", to_string(edge.kind)}});
    }
    Json transitions = Json::array();
    for (const Transition& transition : landscape.transitions) {
        transitions.push_back(transition_json(transition, traits));
    }
    Json json = status_json(landscape.status, landscape.message);
    json["index"] = landscape.index;
    json["points"] = std::move(points);
    json["edges"] = std::move(edges);
    json["transitions"] = std::move(transitions);
    json["searches"] = landscape.searches;
    json["failed_searches"] = failed_searches(landscape);
    json["failures"] = landscape.failures;
    json["seconds"] = landscape.seconds;
    json["counts"] = counts_json(landscape.counts);
    json["unknowns"] = traits.partition.total;
    json["shape"] = state_shape(traits);
    return json;
}

std::string landscape_summary(const Landscape& landscape, const Traits& traits) {
    const Index points = std::ssize(landscape.points);
    std::string text =
        fmt::format("{}: {}\n", to_string(landscape.status), printable(landscape.message));
    text += fmt::format("  points    {}{}\n", points,
                        points > 0 ? " (index:count " + index_census(landscape) + ')' : "");
    text += fmt::format("  edges     {}\n", landscape.edges.size());
    text += fmt::format("  searches  {} in {:.3g} s\n", landscape.searches, landscape.seconds);
    text += fmt::format("  failed    {}{}\n", failed_searches(landscape),
                        landscape.failures.empty() ? "" : ": " + list_counts(landscape.failures));
    if (points > 0) {
        text += fmt::format("\n{:>7} {}\n", "point", point_heading(traits));
    }
    for (Index id = 0; id < std::min(points, most_rows_shown); ++id) {
        text += fmt::format("{:>7} {}\n", id, point_row(landscape.points[id], traits));
    }
    text += rows_left_out(points);
    return landscape.transitions.empty() ? text
                                         : text + transition_table(landscape.transitions, traits);
}

std::string landscape_dot(const Landscape& landscape, const Traits& traits,
                          std::string_view title) {
    std::string text = fmt::format(
        "// phisd landscape, format {}\ndigraph landscape {{\n  label={};\n  labelloc=t;\n"
        "  node [shape=box, style=rounded];\n",
        json_format_version, dot_quoted(title));
    std::map<Index, std::string> ranks;
    for (Index id = 0; const CriticalPoint& point : landscape.points) {
        const auto energy = shown_energy(point.energy, traits);
        text += fmt::format("  {0} [label=\"{0}: index {1}{2}\"];\n", id, point.index,
                            energy ? fmt::format("\\n{:.7g}", *energy) : "");
        ranks[point.index] += fmt::format(" {};", id++);
    }
    for (const auto& [index, members] : ranks) {
        text += fmt::format("  {{ rank=same;{} }}\n", members);
    }
    for (const Edge& edge : landscape.edges) {
        text += fmt::format("  {} -> {}{};\n", edge.from, edge.to,
                            edge.kind == Edge::Kind::descent ? "" : " [style=dashed]");
    }
    return text + "}\n";
}

}  // namespace phisd::host
