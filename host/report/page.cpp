#include "report/page.hpp"

#include "report/assets.hpp"
#include "report/file_names.hpp"

#include <algorithm>

namespace phisd::report {

namespace {

/// JavaScript would round a long seed.
void quote_long_integers(Json& value) {
    if (value.is_number_unsigned() && value.get<std::uint64_t>() > std::uint64_t{1} << 53) {
        value = value.dump();
    } else if (value.is_structured()) {
        std::for_each(value.begin(), value.end(), quote_long_integers);
    }
}

}  // namespace

Json page_data(const char* kind, Problem& problem, std::span<const Subject> subjects, In path,
               std::string_view json) {
    Json record = Json::parse(json);
    const bool failed = record.value("status", "") == to_string(Status::plugin_error);
    Json data = describe_view(problem, subjects, path, failed);
    const Traits& traits = problem.traits();
    data["kind"] = kind;
    data["problem"] = traits.name;
    data["unknowns"] = traits.partition.total;
    data["nonGradient"] = traits.non_gradient;
    data["cellVolume"] =
        traits.grid && !traits.grid->is_lattice ? Json(traits.grid->cell_volume()) : Json();
    for (const char* key :
         {"status", "message", "seconds", "settings", "counts", "check_counts", "time_shares"}) {
        data[key] = std::move(record[key]);
    }
    data["unresolved"] = Json::array();
    const auto flag = [&](const Json& point) {
        data["unresolved"].push_back(point.value("unresolved", false));
    };
    if (record.contains("points")) {
        std::for_each(record["points"].begin(), record["points"].end(), flag);
    } else {
        flag(record);
    }
    quote_long_integers(data["settings"]);
    return data;
}

/// In JSON a '<' can only be in a string, where its escape means the same. Without one, no text
/// can end the script element or start a comment in it.
std::string page_with(const Json& data) {
    Json shown = data;
    keep_only_file_names(shown);
    std::string page(page_before_data);
    for (const char c : shown.dump(-1, ' ', false, Json::error_handler_t::replace)) {
        if (c == '<') {
            page += "\\u003c";
        } else {
            page += c;
        }
    }
    return page.append(page_after_data);
}

}  // namespace phisd::report
