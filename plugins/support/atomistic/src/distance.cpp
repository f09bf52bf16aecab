// Two vectors and a pivot fix an isometry. One such landmark is chosen in a, and each that looks
// like it in b gives a trial alignment. That pairs the atoms off, and a least-squares fit of the
// rigid motions removes what is left of the misalignment.
#include <phisd/atomistic/symmetry.hpp>

#include <algorithm>
#include <numeric>

namespace phisd::atomistic {

namespace {

/// In bonds: how far an atom may be from its partner, or a landmark's lengths from their own.
constexpr double pairing_reach = 0.45;
/// Landmarks tried, the most alike first: more than the 120 of an icosahedron.
constexpr std::size_t most_trials = 200;
/// Landmarks are long, so an alignment by them moves no atom more than this times the distance.
constexpr double misalignment = 10;
/// How much more a fixed atom's offset weighs: enough to hold it in place in the fit.
constexpr double fixed_weight = 100;
/// In bonds: a length that is all rounding.
constexpr double negligible = 1e-10;
/// The relative error in a cell's vectors that still leaves it symmetric.
constexpr double cell_precision = 1e-6;

struct Landmark {
    Vec3 pivot;
    Vec3 u;
    Vec3 v;
    double unlikeness = 0;
};

struct Arrangement {
    Points at;
    Vec3 centre;
    std::vector<double> crowding;  ///< A smooth count of neighbours, which no symmetry changes.

    Arrangement(Points positions, const Composition& composition)
        : at(positions), crowding(positions.size()) {
        const double reach = 2 * composition.bond;
        for (const Pair& pair : find_pairs(at, composition.lattice, reach)) {
            const double closeness = 1 - norm(pair.offset(at)) / reach;
            crowding[pair.i] += closeness * closeness;
            crowding[pair.j] += closeness * closeness;
        }
        for (const Vec3& point : at) {
            centre += (1.0 / static_cast<double>(at.size())) * point;
        }
    }

    [[nodiscard]] Vec3 arm(Index i) const { return at[i] - centre; }
};

class Comparison {
public:
    Comparison(Points a, Points b, const Composition& composition)
        : shared_(composition),
          lattice_(composition.lattice),
          a_(a, composition),
          b_(b, composition),
          count_(std::ssize(a)),
          reach_(pairing_reach * composition.bond),
          order_(count_) {
        // The oddest atoms come first, since a wrong alignment fails soonest on them.
        const double mean = std::reduce(a_.crowding.begin(), a_.crowding.end()) / count_;
        std::iota(order_.begin(), order_.end(), 0);
        std::ranges::stable_sort(order_, {},
                                 [&](Index i) { return -std::abs(a_.crowding[i] - mean); });
    }

    double least(double bound) {
        best_ = bound;
        try_image({b_.at.begin(), b_.at.end()});
        const Landmark own = lattice_.rank() == 0   ? cluster_landmarks()
                             : lattice_.rank() == 1 ? wire_landmarks()
                                                    : crystal_landmarks();
        std::ranges::stable_sort(trials_, {}, &Landmark::unlikeness);
        trials_.resize(std::min(trials_.size(), most_trials));
        for (const Landmark& trial : trials_) {
            try_alignment(own, trial, 1);
            try_alignment(own, trial, -1);
        }
        return best_;
    }

private:
    [[nodiscard]] bool alike(Index i, Index j) const {
        return shared_.kind[i] == shared_.kind[j] && shared_.fixed[i] == shared_.fixed[j];
    }

    /// How unlike atom i of a and atom j of b are, as a length.
    [[nodiscard]] double contrast(Index i, Index j) const {
        return shared_.bond * std::abs(a_.crowding[i] - b_.crowding[j]);
    }

    template <class Size>
    [[nodiscard]] Index largest(const Size& size) const {
        return *std::ranges::max_element(order_, {}, size);
    }

    /// The atoms of b that atom i of a could be, judging by a length.
    template <class Length>
    [[nodiscard]] std::vector<std::pair<Index, double>> partners(Index i,
                                                                 const Length& length) const {
        std::vector<std::pair<Index, double>> found;
        for (Index j = 0; j < count_; ++j) {
            const double gap = std::abs(length(a_.arm(i)) - length(b_.arm(j)));
            if (alike(i, j) && gap < reach_) {
                found.emplace_back(j, gap + contrast(i, j));
            }
        }
        return found;
    }

    // These three return a's landmark and list b's.

    Landmark cluster_landmarks() {
        const Index far = largest([&](Index i) { return norm(a_.arm(i)); });
        const Index wide = largest([&](Index i) { return norm(cross(a_.arm(far), a_.arm(i))); });
        const double side = norm(a_.at[far] - a_.at[wide]);
        const auto wide_partners = partners(wide, norm);
        for (const auto& [j, first] : partners(far, norm)) {
            for (const auto& [k, second] : wide_partners) {
                const double gap = std::abs(norm(b_.at[j] - b_.at[k]) - side);
                if (gap < reach_) {
                    trials_.push_back({b_.centre, b_.arm(j), b_.arm(k), first + second + gap});
                }
            }
        }
        return {a_.centre, a_.arm(far), a_.arm(wide)};
    }

    Landmark wire_landmarks() {
        const Vec3 axis = unit(lattice_.basis(0));
        const auto radius = [&](Vec3 arm) { return norm(cross(axis, arm)); };
        const Index wide = largest([&](Index i) { return radius(a_.arm(i)); });
        for (const auto& [j, unlikeness] : partners(wide, radius)) {
            trials_.push_back({b_.at[j], axis, b_.arm(j), unlikeness});
            trials_.push_back({b_.at[j], -1 * axis, b_.arm(j), unlikeness});
        }
        return {a_.at[wide], axis, a_.arm(wide)};
    }

    Landmark crystal_landmarks() {
        const Landmark own{a_.at[order_[0]], lattice_.basis(0), lattice_.basis(1)};
        const auto atoms = partners(order_[0], [](Vec3) { return 0.0; });
        const auto seconds = translations_as_long_as(own.v);
        for (const Vec3 u : translations_as_long_as(own.u)) {
            for (const Vec3 v : seconds) {
                if (std::abs(dot(u, v) - dot(own.u, own.v)) < cell_precision * norm(u) * norm(v)) {
                    for (const auto& [j, unlikeness] : atoms) {
                        trials_.push_back({b_.at[j], u, v, unlikeness});
                    }
                }
            }
        }
        return own;
    }

    [[nodiscard]] std::vector<Vec3> translations_as_long_as(Vec3 model) const {
        constexpr Index most = 2;  // Steps along a vector; a reduced cell needs only one.
        const Index third = lattice_.rank() == 3 ? most : 0;
        std::vector<Vec3> found;
        for (Index i = -most; i <= most; ++i) {
            for (Index j = -most; j <= most; ++j) {
                for (Index k = -third; k <= third; ++k) {
                    const Vec3 step = lattice_.translation({i, j, k});
                    if (std::abs(norm(step) - norm(model)) < cell_precision * norm(model)) {
                        found.push_back(step);
                    }
                }
            }
        }
        return found;
    }

    void try_alignment(const Landmark& own, const Landmark& trial, double hand) {
        if (best_ < negligible * shared_.bond) {
            return;
        }
        const Frame to(own.u, own.v);
        const Frame from(trial.u, trial.v);
        const auto turn = [&](Vec3 p) {
            return dot(from.first, p) * to.first + dot(from.second, p) * to.second +
                   hand * dot(from.third, p) * to.third;
        };
        for (Index axis = 0; axis < lattice_.rank(); ++axis) {
            const Vec3 step = turn(lattice_.basis(axis));
            if (norm(lattice_.wrap(step)) > misalignment * cell_precision * norm(step)) {
                return;
            }
        }
        std::vector<Vec3> image(count_);
        std::ranges::transform(b_.at, image.begin(),
                               [&](Vec3 p) { return own.pivot + turn(p - trial.pivot); });
        try_image(image);
    }

    /// Gives each atom of a the nearest like atom of the image that is still without a partner.
    void try_image(const std::vector<Vec3>& image) {
        const double limit = std::min(reach_, misalignment * best_);
        std::vector<Index> single = order_;
        Motion offsets(count_);
        for (const Index i : order_) {
            Index* partner = nullptr;
            double nearest = limit * limit;
            for (Index& j : single) {
                const Vec3 offset = lattice_.wrap(image[j] - a_.at[i]);
                if (dot(offset, offset) < nearest && alike(i, j)) {
                    nearest = dot(offset, offset);
                    offsets[i] = offset;
                    partner = &j;
                }
            }
            if (partner == nullptr) {
                return;
            }
            *partner = single.back();
            single.pop_back();
        }
        best_ = std::min(best_, residual(std::move(offsets)));
    }

    /// The norm of what no rigid motion explains. By Cayley's formula a finite rotation is exactly
    /// an infinitesimal one of the midpoints, so one linear fit is enough.
    [[nodiscard]] double residual(Motion offsets) const {
        std::vector<Vec3> midpoints(count_);
        for (Index i = 0; i < count_; ++i) {
            midpoints[i] = a_.at[i] + 0.5 * offsets[i];
        }
        std::vector<Motion> basis =
            rigid_motions(midpoints, {}, lattice_, negligible * shared_.bond);
        basis.push_back(std::move(offsets));
        for (auto later = basis.begin(); later != basis.end(); ++later) {
            for (auto earlier = basis.begin(); earlier != later; ++earlier) {
                const double share = inner(*earlier, *later) / inner(*earlier, *earlier);
                for (Index i = 0; i < count_; ++i) {
                    (*later)[i] -= share * (*earlier)[i];
                }
            }
        }
        return std::sqrt(inner(basis.back(), basis.back()));
    }

    [[nodiscard]] double inner(const Motion& p, const Motion& q) const {
        double sum = 0;
        for (Index i = 0; i < count_; ++i) {
            sum += (shared_.fixed[i] != 0 ? fixed_weight * fixed_weight : 1) * dot(p[i], q[i]);
        }
        return sum;
    }

    const Composition& shared_;
    const Lattice& lattice_;
    Arrangement a_;
    Arrangement b_;
    Index count_;
    double reach_;
    std::vector<Index> order_;
    std::vector<Landmark> trials_;
    double best_ = 0;
};

}  // namespace

double symmetric_distance(Points a, Points b, const Composition& composition) {
    double plain = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        const Vec3 offset = composition.lattice.wrap(a[i] - b[i]);
        plain += dot(offset, offset);
    }
    if (plain == 0 || !std::isfinite(plain)) {
        return plain;
    }
    return Comparison(a, b, composition).least(std::sqrt(plain));
}

}  // namespace phisd::atomistic
