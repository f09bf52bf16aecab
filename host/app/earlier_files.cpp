#include "app/earlier_files.hpp"

#include <fstream>

#include "app/json.hpp"

namespace phisd::host {

std::vector<std::string> earlier_files(const std::filesystem::path& folder) {
    std::vector<std::string> names;
    const auto add = [&](const Json& entry, const std::string& stem) {
        for (const char* key : {"file", "state_file", "input_format_file"}) {
            if (entry.contains(key) && entry[key].is_string()) {
                const std::filesystem::path file = entry[key].get<std::string>();
                names.push_back(stem + file.extension().string());
            }
        }
        if (entry.contains("modes_file")) {
            names.push_back(stem + "-modes.npy");
        }
    };
    for (const char* name :
         {"result.json", "landscape.json", "starts.json", "path.json", "branch.json"}) {
        const Json result = Json::parse(std::ifstream(folder / name), nullptr, false);
        if (result.contains("masked") && result["masked"] == true) {
            names.emplace_back("mask.npy");
        }
        if (result.contains("index_sum")) {
            names.insert(names.end(), landscape_exports.begin(), landscape_exports.end());
        }
        if (result.contains("image_arc_lengths")) {
            names.insert(names.end(), path_exports.begin(), path_exports.end());
        }
        if (result.contains("multipliers")) {
            names.emplace_back("multipliers.npy");
        }
        if (result.contains("events")) {
            for (Index id = 0; const Json& event : result["events"]) {
                add(event, "events/" + std::to_string(id++));
            }
        }
        if (result.contains("points")) {
            for (Index id = 0; const Json& point : result["points"]) {
                add(point, "points/" + std::to_string(id++));
            }
        } else if (result.contains("state_file")) {
            add(result, "x");
        } else if (const Json::json_pointer problem("/settings/problem");
                   result.contains(problem) && result[problem] == "atoms") {
            names.emplace_back("x.xyz");  // Version 0.1.0 wrote it without listing it.
        }
    }
    return names;
}

}  // namespace phisd::host
