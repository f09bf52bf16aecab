#include "app/graphml.hpp"

#include <fmt/format.h>

#include "app/json.hpp"
#include "app/points.hpp"

namespace phisd::host {
namespace {

std::string graphml_key(std::string_view name, std::string_view owner, std::string_view type) {
    return fmt::format("  <key id=\"{0}\" for=\"{1}\" attr.name=\"{0}\" attr.type=\"{2}\"/>\n",
                       name, owner, type);
}

template <class T>
std::string graphml_data(std::string_view key, const T& value) {
    return fmt::format("<data key=\"{}\">{}</data>", key, value);
}

}  // namespace

std::string landscape_graphml(const Landscape& landscape, const Traits& traits) {
    std::string text =
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
        "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n";
    text += graphml_key("format_version", "graph", "int");
    for (const char* name : {"index", "zero_modes", "class", "multiplicity"}) {
        text += graphml_key(name, "node", "int");
    }
    text += graphml_key("degenerate", "node", "boolean") + graphml_key("energy", "node", "double") +
            graphml_key("energy_integral", "node", "double") +
            graphml_key("kind", "edge", "string");
    text += "  <graph id=\"landscape\" edgedefault=\"directed\">\n    " +
            graphml_data("format_version", json_format_version) + '\n';
    for (Index id = 0; const CriticalPoint& point : landscape.points) {
        text += fmt::format("    <node id=\"{}\">", id++) + graphml_data("index", point.index) +
                graphml_data("zero_modes", point.zero_modes) +
                graphml_data("class", point.symmetry_class) +
                graphml_data("multiplicity", point.multiplicity) +
                graphml_data("degenerate", point.degenerate);
        if (point.energy) {
            text += graphml_data("energy", *point.energy);
        }
        if (const auto integral = shown_energy(point.energy, traits); integral && traits.grid) {
            text += graphml_data("energy_integral", *integral);
        }
        text += "</node>\n";
    }
    for (const Edge& edge : landscape.edges) {
        text += fmt::format("    <edge source=\"{}\" target=\"{}\">{}</edge>\n", edge.from, edge.to,
                            graphml_data("kind", to_string(edge.kind)));
    }
    return text + "  </graph>\n</graphml>\n";
}

}  // namespace phisd::host
