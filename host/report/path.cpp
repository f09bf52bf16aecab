#include "report/path.hpp"

#include "report/page.hpp"
#include "report/report.hpp"

namespace phisd::report {

std::string path_page(Problem& problem, const Path& path, std::string_view json) {
    std::vector<Subject> subjects;
    Json points = Json::array();
    for (const CriticalPoint& point : path.points) {
        subjects.push_back({point.x, point.modes.view()});
        points.push_back(facts_of(point, point.index, Status::converged));
    }
    const bool drawn = problem.size() <= most_path_unknowns && path.pieces.size() == 1;
    Json data = page_data("path", problem, subjects, drawn ? path.images.values : In(), json);
    Json record = Json::parse(json);
    data["points"] = std::move(points);
    data["arcLengths"] = path.arc_lengths;
    data["massWeighted"] = record["mass_weighted"];
    for (const char* key : {"transitions", "pieces", "profile", "searches", "failures"}) {
        data[key] = std::move(record[key]);
    }
    return page_with(data);
}

}  // namespace phisd::report
