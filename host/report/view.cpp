#include "report/view.hpp"

#include "report/report.hpp"
#include "report/sampling.hpp"
#include "report/surface.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace phisd::report {

namespace {

/// For all pictures together. Base 64 adds a third.
constexpr Index picture_bytes = 2'400'000;
/// What a vector's keys and range add to its samples.
constexpr Index vector_overhead = 80;
/// Modes are left out before a picture gets coarser than 32 x 32 or 16 x 16 x 16.
constexpr Index least_bytes = 1024;
constexpr Index least_volume_bytes = 4096;

// More than these would not show on a screen.
constexpr Index most_modes = 24;
constexpr Index most_pixels = 300'000;
constexpr Index most_curve_points = 2000;
constexpr Index most_path_points = 4000;
constexpr Index most_atoms = 3000;

/// Three coordinates of two bytes, and the species.
constexpr Index atom_bytes = 8;

/// What each subject may have.
struct Allowance {
    Index modes = 0;
    Index bytes = 0;  ///< Per vector.
};

Allowance share_out(std::span<const Subject> subjects, Index least) {
    for (Index modes = most_modes;; --modes) {
        Index vectors = 0;
        for (const Subject& subject : subjects) {
            vectors += 1 + std::min(modes, subject.modes.cols);
        }
        const Index bytes = picture_bytes / vectors - vector_overhead;
        if (bytes >= least || modes == 0) {
            return {modes, std::max(bytes, vector_overhead)};
        }
    }
}

Json packed(In values, int width) {
    const Packed out = pack(values, width);
    return {{"low", out.low}, {"high", out.high}, {"width", out.width}, {"base64", out.base64}};
}

template <class Encode>
Json picture_of(const Subject& subject, Index modes, const Encode& encode) {
    Json picture{{"state", encode(subject.x)}, {"modes", Json::array()}};
    for (Index j = 0; j < std::min(modes, subject.modes.cols); ++j) {
        picture["modes"].push_back(encode(subject.modes.col(j)));
    }
    return picture;
}

template <class Encode>
Json with_pictures(Json view, std::span<const Subject> subjects, Index modes,
                   const Encode& encode) {
    Json out{{"view", std::move(view)}, {"pictures", Json::array()}};
    for (const Subject& subject : subjects) {
        out["pictures"].push_back(picture_of(subject, modes, encode));
    }
    return out;
}

Json no_view(const char* reason) {
    return {{"view", {{"kind", "none"}, {"reason", reason}}}, {"pictures", Json::array()}};
}

Json as_list(In values) { return Vector(values.begin(), values.end()); }

Json axis_of(const char* name, const Grid::Axis& axis) {
    return {{"name", name},
            {"points", axis.points},
            {"origin", axis.origin},
            {"spacing", axis.spacing}};
}

/// A field along one axis, or the components of a state of no known form.
Json curve_view(const char* kind, const Json& axis, std::span<const Subject> subjects) {
    const Index size = std::ssize(subjects[0].x);
    const Allowance allowed = share_out(subjects, std::min(2 * size, least_bytes));
    const Index most = std::min(allowed.bytes / 2, most_curve_points);
    return with_pictures({{"kind", kind}, {"axis", axis}}, subjects, allowed.modes, [&](In v) {
        if (size <= most) {
            return Json{{"values", packed(v, 2)}};
        }
        const Envelope range = envelope(v, {size, 1, 1}, {most / 2, 1, 1});
        return Json{{"values", packed(range.low, 2)}, {"upper", packed(range.high, 2)}};
    });
}

Json scalar_view(const Grid& grid, std::span<const Subject> subjects) {
    constexpr std::array names{"x", "y", "z"};
    Json axes = Json::array();
    Shape shape{1, 1, 1};
    for (std::size_t a = 0; a < grid.axes.size(); ++a) {
        if (grid.axes[a].points > 1) {
            shape[axes.size()] = grid.axes[a].points;
            axes.push_back(axis_of(names[a], grid.axes[a]));
        }
    }
    if (axes.size() <= 1) {
        return curve_view("curve", axes.empty() ? axis_of("x", grid.axes[0]) : axes[0], subjects);
    }
    const bool volume = axes.size() == 3;
    const Allowance allowed = share_out(
        subjects, std::min(std::ssize(subjects[0].x), volume ? least_volume_bytes : least_bytes));
    const Shape blocks = coarse_shape(shape, std::min(allowed.bytes, most_pixels));
    for (std::size_t a = 0; a < axes.size(); ++a) {
        axes[a]["samples"] = blocks[a];
    }
    return with_pictures({{"kind", volume ? "slices" : "map"}, {"axes", axes}}, subjects,
                         allowed.modes,
                         [&](In v) { return packed(extremes(v, shape, blocks), 1); });
}

/// Each component is drawn as a field of its own, which has no value outside the domain.
Json field_view(const Grid& grid, std::span<const Subject> subjects) {
    const Index width = grid.components();
    if (width == 1 && grid.inside.empty()) {
        return scalar_view(grid, subjects);
    }
    std::vector<Columns> vectors;
    for (const Subject& subject : subjects) {
        const Index modes = std::min(subject.modes.cols, most_modes);
        const Index first = std::ssize(vectors);
        vectors.resize(first + width, Columns(grid.points(), 1 + modes));
        for (Index j = 0; j <= modes; ++j) {
            const Vector box = grid.fill_box(j == 0 ? subject.x : subject.modes.col(j - 1), NAN);
            for (Index i = 0; i < std::ssize(box); ++i) {
                vectors[first + i % width].col(j)[i / width] = box[i];
            }
        }
    }
    std::vector<Subject> parts;
    parts.reserve(vectors.size());
    for (const Columns& part : vectors) {
        parts.push_back({part.col(0), part.view().columns(1, part.cols() - 1)});
    }
    Json out = scalar_view(grid, parts);
    if (width > 1) {
        out["view"]["components"] = grid.names;
    }
    return out;
}

Json surface_of(Problem& problem, const Window& window) {
    Surface surface = sample_surface(problem, window);
    const Vector levels = problem.size() == 2 ? grade(surface.values) : Vector();
    return {{"quantity", problem.traits().has_energy ? "energy" : "residual"},
            {"columns", surface.columns},
            {"rows", surface.rows},
            {"levels", levels},
            {"values", packed(surface.values, 2)}};
}

Json plane_view(Problem& problem, std::span<const Subject> subjects, In path, bool failed) {
    const Index size = problem.size();
    Columns states(size, std::ssize(subjects));
    for (Index j = 0; j < states.cols(); ++j) {
        std::ranges::copy(subjects[j].x, states.col(j).begin());
    }
    const ConstBlock steps(path.data(), size, std::ssize(path) / size);
    const Window window = window_around(problem, states.view(), steps);
    Json view{{"kind", size == 2 ? "plane" : "profile"},
              {"low", window.low},
              {"high", window.high},
              {"surface", failed ? Json() : surface_of(problem, window)},
              {"path", Json::array()}};
    // The first half of the allowance keeps the early steps, which are the long ones.
    const Index stride = 1 + 2 * steps.cols / most_path_points;
    for (Index j = 0; j < steps.cols; ++j) {
        if (j < most_path_points / 2 || j % stride == 0 || j == steps.cols - 1) {
            view["path"].push_back(as_list(steps.col(j)));
        }
    }
    return with_pictures(std::move(view), subjects, size, as_list);
}

/// A vector of the unknowns as three numbers for every atom, 0 for the fixed.
Vector per_atom(const Atoms& atoms, In v) {
    Vector out(atoms.positions.size());
    for (std::size_t i = 0, next = 0; i < out.size() && next < v.size(); ++i) {
        out[i] = atoms.fixed[i / 3] != 0 ? 0 : v[next++];
    }
    return out;
}

/// At most `most` atoms: those nearest to the one that the lowest unstable mode moves most.
std::vector<Index> atoms_to_show(const Atoms& atoms, ConstBlock modes, Index most) {
    std::vector<Index> shown(atoms.positions.size() / 3);
    std::iota(shown.begin(), shown.end(), 0);
    if (std::ssize(shown) <= most) {
        return shown;
    }
    Index centre = std::ssize(shown) / 2;
    if (modes.cols > 0) {
        const Vector motion = per_atom(atoms, modes.col(0));
        const auto most_moved =
            std::ranges::max_element(motion, {}, [](double v) { return std::abs(v); });
        centre = (most_moved - motion.begin()) / 3;
    }
    std::ranges::nth_element(shown, shown.begin() + most, {}, [&](Index atom) {
        const double* a = &atoms.positions[3 * atom];
        const double* b = &atoms.positions[3 * centre];
        return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    });
    shown.resize(most);
    return shown;
}

Json atoms_picture(const Atoms& atoms, const Subject& subject, const Allowance& allowed) {
    const std::vector<Index> shown =
        atoms_to_show(atoms, subject.modes, std::min(allowed.bytes / atom_bytes, most_atoms));
    const auto gather = [&](const Vector& all) {
        Vector values;
        for (const Index atom : shown) {
            values.insert(values.end(), all.begin() + 3 * atom, all.begin() + 3 * atom + 3);
        }
        return packed(values, 2);
    };
    Json picture{{"state", gather(atoms.positions)}, {"modes", Json::array()}};
    for (Index j = 0; j < std::min(allowed.modes, subject.modes.cols); ++j) {
        picture["modes"].push_back(gather(per_atom(atoms, subject.modes.col(j))));
    }
    // A sort is a species, fixed or free.
    std::vector<std::pair<std::string, bool>> sorts;
    std::vector<Index> sort_of;
    for (const Index atom : shown) {
        const std::pair sort(atoms.species.empty() ? "" : atoms.species[atom],
                             atoms.fixed[atom] != 0);
        sort_of.push_back(std::ranges::find(sorts, sort) - sorts.begin());
        if (sort_of.back() == std::ssize(sorts)) {
            sorts.push_back(sort);
        }
    }
    picture["sorts"] = sorts;
    picture["sortOf"] = sort_of;
    return picture;
}

Json atoms_view(Problem& problem, std::span<const Subject> subjects) {
    const Atoms first = problem.atoms(subjects[0].x);
    const Index count = std::ssize(first.positions) / 3;
    const Allowance allowed = share_out(subjects, std::min(atom_bytes * count, least_bytes));
    const Json view{
        {"kind", "atoms"}, {"count", count}, {"cell", first.cell}, {"periodic", first.periodic}};
    Json out{{"view", view}, {"pictures", Json::array()}};
    for (const Subject& subject : subjects) {
        out["pictures"].push_back(atoms_picture(problem.atoms(subject.x), subject, allowed));
    }
    return out;
}

}  // namespace

Json describe_view(Problem& problem, std::span<const Subject> subjects, In path, bool failed) {
    const Traits& traits = problem.traits();
    if (subjects.empty() || subjects[0].x.empty()) {
        return no_view("The run ended before it had a state to show.");
    }
    if (traits.partition.ranks > 1) {
        return no_view("The state is spread over several processes, and is not drawn.");
    }
    if (traits.has_atoms && !failed) {
        try {
            return atoms_view(problem, subjects);
        } catch (const Error& error) {
            return no_view(error.what());  // The run's results still stand.
        }
    }
    if (traits.grid) {
        Json out = field_view(*traits.grid, subjects);
        // One constraint at each point, as spins have.
        out["view"]["unitVectors"] =
            traits.geometry &&
            traits.geometry->codimension() * traits.grid->components() == traits.size;
        return out;
    }
    if (traits.size <= most_path_unknowns) {
        return plane_view(problem, subjects, path, failed);
    }
    return curve_view("components", axis_of("unknown", {.points = traits.size, .origin = 1}),
                      subjects);
}

}  // namespace phisd::report
