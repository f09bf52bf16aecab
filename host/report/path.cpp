#include "report/path.hpp"

#include "report/page.hpp"
#include "report/report.hpp"

namespace phisd::report {

namespace {

/// The images one after another, with a state of NaN wherever the chain has a gap.
Vector curve_with_gaps(const Path& path) {
    Vector curve;
    std::size_t next = 1;
    for (Index j = 0; j < path.images.cols(); ++j) {
        for (;
             next < path.arc_lengths.size() && path.arc_lengths[next] <= path.image_arc_lengths[j];
             ++next) {
            if (path.points[next].index == path.points[next - 1].index) {
                curve.insert(curve.end(), path.images.rows, NAN);
            }
        }
        curve.insert(curve.end(), path.images.col(j).begin(), path.images.col(j).end());
    }
    return curve;
}

}  // namespace

std::string path_page(Problem& problem, const Path& path, std::string_view json) {
    std::vector<Subject> subjects;
    Json points = Json::array();
    for (const CriticalPoint& point : path.points) {
        subjects.push_back({point.x, point.modes.view()});
        points.push_back(facts_of(point, point.index, Status::converged));
    }
    const Vector curve = problem.size() <= most_path_unknowns ? curve_with_gaps(path) : Vector();
    Json data = page_data("path", problem, subjects, curve, json);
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
