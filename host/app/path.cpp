#include "app/path.hpp"

#include <fmt/format.h>

#include "app/earlier_files.hpp"
#include "app/guesses.hpp"
#include "app/masses.hpp"
#include "app/own_files.hpp"
#include "app/path_ends.hpp"
#include "app/points.hpp"
#include "app/states.hpp"
#include "app/transitions.hpp"
#include "files/text.hpp"
#include "mpi/ranks.hpp"
#include "report/path.hpp"

namespace phisd::host {
namespace {

/// An end that relaxes by more than this share of the path is worth a notice.
constexpr double notable_relaxation = 0.05;

PathOptions path_options(Run& run) {
    PathOptions options{.search = run.plan(run.problem()).options,
                        .keep_snapshot = run.folder() != nullptr,
                        .cancelled = [&run] { return run.front_end().cancelled(); }};
    options.max_searches = run.arguments().integer("max-searches").value_or(options.max_searches);
    options.masses = options.search.masses.empty() ? masses_of(run) : options.search.masses;
    return options;
}

Path find_or_resume(Run& run, const PathOptions& options, const PathInput& input) {
    const PathObserver observer = [&](const PathProgress& progress) {
        constexpr std::string_view columns = "{:>9} {:>7} {:>8} {:>10}";
        run.front_end().show_row(fmt::format(columns, "searches", "minima", "saddles", "gradients"),
                                 fmt::format(columns, progress.searches, progress.minima,
                                             progress.saddles, progress.counts.gradients));
        run.checkpoint(progress.snapshot);
        return !run.front_end().cancelled();
    };
    if (const Snapshot* snapshot = run.resumed()) {
        return resume_path(run.queue().local(), *snapshot, options, observer);
    }
    const Vector first = read_first_end(run, input.first);
    return find_path(run.queue().local(), first, read_second_end(run, input.second, first), options,
                     observer);
}

void notice_relaxed_ends(Run& run, const Path& path) {
    if (path.ends.size() < 2) {
        return;
    }
    const double span =
        run.problem().space().distance(path.points[path.ends[0]].x, path.points[path.ends[1]].x);
    for (std::size_t end = 0; end < 2; ++end) {
        if (path.relaxations[end] > notable_relaxation * span) {
            run.front_end().notice(fmt::format(
                "the {} end was no minimum, and has relaxed to one at a distance of {:.3g}",
                end == 0 ? "first" : "second", path.relaxations[end]));
        }
    }
}

Json path_json(const Path& path, Run& run, const Vector& masses) {
    const Traits& traits = run.problem().traits();
    Json json = status_json(path.status, path.message);
    json["points"] = Json::array();
    for (std::size_t id = 0; id < path.points.size(); ++id) {
        Json entry = point_json(static_cast<Index>(id), path.points[id], run);
        entry["arc_length"] = id < path.arc_lengths.size() ? Json(path.arc_lengths[id]) : Json();
        json["points"].push_back(std::move(entry));
    }
    json["transitions"] = transitions_json(run, path.points, path.transitions, masses);
    json["pieces"] = path.pieces;
    json["ends"] = path.ends;
    json["profile"] = path.profile;
    if (traits.grid) {
        json["profile_integral"] = path.profile;
        for (Json& sample : json["profile_integral"]) {
            sample[1] = sample[1].get<double>() * traits.grid->cell_volume();
        }
    }
    json["image_arc_lengths"] = path.image_arc_lengths;
    json["mass_weighted"] = !masses.empty() && !traits.geometry;
    json["searches"] = path.searches;
    json["failures"] = path.failures;
    json["seconds"] = path.seconds;
    json["counts"] = counts_json(path.counts);
    json["check_counts"] = counts_json(path.check_counts);
    add_layout(json, traits);
    return json;
}

std::string profile_csv(const Path& path, const Traits& traits) {
    std::string text = traits.grid ? "arc_length,energy,energy_integral\n" : "arc_length,energy\n";
    for (const auto& [arc_length, energy] : path.profile) {
        text += csv_cell(arc_length) + ',' + csv_cell(energy);
        text += traits.grid ? ',' + csv_cell(energy * traits.grid->cell_volume()) + '\n' : "\n";
    }
    return text;
}

/// With the points outside a domain.
Columns boxed_images(const Path& path, const Traits& traits) {
    Columns boxed;
    for (Index j = 0; j < path.images.cols(); ++j) {
        Vector x(path.images.col(j).begin(), path.images.col(j).end());
        fill_box(traits, x);
        boxed.rows = std::ssize(x);
        boxed.values.insert(boxed.values.end(), x.begin(), x.end());
    }
    return boxed;
}

/// XYZ files that follow one another are a trajectory.
void add_trajectory(OutputFolder& folder, const Path& path, Run& run) {
    std::string frames;
    for (Index j = 0; j < path.images.cols(); ++j) {
        const OwnFiles files(run, run.problem(), path.images.col(j));
        const std::optional<StateFile>& file = files.state_file();
        if (!file || file->suffix != "xyz") {
            return;
        }
        frames += file->bytes;
    }
    if (!frames.empty()) {
        folder.add("images.xyz", frames);
    }
}

void refuse_ranks(const Arguments& /*given*/) {
    if (ranks::count() > 1) {
        throw BadInput("a path cannot be spread over several processes; run one");
    }
}

}  // namespace

RunKind path_kind() {
    using enum Option::Resume;
    Options options = run_options(with_guess_options({
        {"x1", "FILE|X,Y,...", "The second end. Without it: the descents from a saddle near --x0.",
         fixed},
        temperature_option(),
        masses_option(fixed),
        {"max-searches", "N", "Stop after this many searches for saddles (default 200)."},
        {"max-calls", "N", "Stop after this many gradient calls, not counting those for rates."},
    }));
    std::erase_if(options, [](const Option& option) {
        constexpr std::array of_one_search{"index", "method", "eta",   "tau",     "sweeps",
                                           "bound", "v0",     "bonds", "hessian0"};
        return std::ranges::count(of_one_search, option.name) > 0;
    });
    const std::map<std::string, std::string> helps{
        {"x0", "The first end: a file, numbers, or one value for a whole field."},
        {"max-iter", "The most steps of each search. Default: 1000."}};
    for (Option& option : options) {
        option.help = helps.contains(option.name) ? helps.at(option.name) : option.help;
    }
    return {"path", RunKind::Threads::within_search, std::move(options), refuse_ranks, false};
}

PathOutcome run_path(Run& run, const PathInput& input) {
    const PathOptions options = path_options(run);
    check_temperature(run);
    guard_points(run, path_exports);
    Path path = find_or_resume(run, options, input);
    notice_relaxed_ends(run, path);
    if (path.snapshot && run.arguments().has("temperature")) {
        run.checkpoint([&] { return *path.snapshot; });  // Rates may take long.
    }

    const Traits& traits = run.problem().traits();
    Columns images = boxed_images(path, traits);
    const auto add_files = [&](OutputFolder& folder, const Json& json) {
        for (Index id = 0; const CriticalPoint& point : path.points) {
            add_point_files(folder, id++, point, run);
        }
        add_mask_file(folder, traits);
        folder.add("profile.csv", profile_csv(path, traits));
        Shape shape = state_shape(traits);
        shape.insert(shape.begin(), images.cols());
        folder.add("images.npy", shape, images.view());
        add_trajectory(folder, path, run);
        if (run.arguments().flag("report")) {
            folder.add("report.html", report::path_page(run.problem(), path, dump(json)));
        }
    };
    Json document = path_json(path, run, options.masses);
    notice_unresolved(run, document["points"]);
    Outcome outcome = finish(run, path.status, std::move(document),
                             {.json_name = "path.json",
                              .snapshot = path.snapshot ? &*path.snapshot : nullptr,
                              .add_files = add_files});
    for (CriticalPoint& point : path.points) {
        fill_box(traits, point.x);
        fill_box(traits, point.modes);
    }
    path.images = std::move(images);
    return {std::move(outcome), std::move(path)};
}

}  // namespace phisd::host
