#include "app/graphviz.hpp"

#include <fmt/format.h>

#include "app/points.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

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

std::string landscape_dot(const Landscape& landscape, const Traits& traits,
                          std::string_view title) {
    std::string text = fmt::format(
        "// phisd landscape, format {}\ndigraph landscape {{\n  label={};\n  labelloc=t;\n"
        "  node [shape=box, style=rounded];\n",
        json_format_version, dot_quoted(title));
    std::map<Index, std::string> ranks;
    for (Index id = 0; const CriticalPoint& point : landscape.points) {
        const auto energy = shown_energy(point.energy, traits);
        text += fmt::format("  {0} [label=\"{0}: index {1}{2}{3}\"];\n", id, point.index,
                            point.degenerate ? ", degenerate" : "",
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
