#include <phisd/atomistic/neighbours.hpp>

#include <algorithm>
#include <limits>
#include <numeric>
#include <tuple>

namespace phisd::atomistic {

namespace {

using Triple = std::array<Index, 3>;

/// Bins that one atom may search: more means a cutoff of some twenty cells, which is a slip of
/// units.
constexpr double most_bins_searched = 1e5;

/// Slices of space along one lattice vector.
struct Slicing {
    double origin = 0;
    double width = 1;  ///< In lattice coordinates.
    Index count = 1;
    Index span = 1;  ///< Slices to search on either side.
    bool periodic = false;

    /// Splits a slice's number into the cell that holds it and its number within that cell.
    [[nodiscard]] std::pair<Index, Index> fold(Index slice) const {
        const Index within = (slice % count + count) % count;
        return {(slice - within) / count, within};
    }

    [[nodiscard]] Index slice_of(double coordinate) const {
        constexpr double farthest = 1e15;  // Keeps the conversion to an integer defined.
        const double slice = std::floor((coordinate - origin) / width);
        return static_cast<Index>(periodic ? std::clamp(slice, -farthest, farthest)
                                           : std::clamp(slice, 0.0, count - 1.0));
    }
};

std::array<Slicing, 3> slice_space(Points positions, const Lattice& lattice, double reach) {
    std::array<Slicing, 3> axes;
    std::array<double, 3> extent{1, 1, 1};
    const double most_bins = 8.0 * static_cast<double>(positions.size());
    for (Index axis = 0; axis < 3; ++axis) {
        axes[axis].periodic = axis < lattice.rank();
        if (!axes[axis].periodic) {
            const auto along = [&](Vec3 point) { return lattice.coordinate(point, axis); };
            const auto [low, high] = std::ranges::minmax(positions, {}, along);
            axes[axis].origin = along(low);
            extent[axis] = along(high) > along(low) ? along(high) - along(low) : 1;
        }
        const double fit = extent[axis] * lattice.height(axis) / reach;
        axes[axis].count = static_cast<Index>(std::clamp(fit, 1.0, std::min(most_bins, 1e6)));
    }
    while (static_cast<double>(axes[0].count * axes[1].count * axes[2].count) > most_bins) {
        std::ranges::max_element(axes, {}, &Slicing::count)->count /= 2;
    }
    double searched = 1;
    for (Index axis = 0; axis < 3; ++axis) {
        Slicing& s = axes[axis];
        s.width = extent[axis] / static_cast<double>(s.count);
        const double span = s.periodic ? std::ceil(reach / (s.width * lattice.height(axis))) : 1;
        searched *= 2 * span + 1;
        if (searched > most_bins_searched) {
            throw std::invalid_argument(
                "the cutoff spans tens of periodic cells: give it and the cell in the same units");
        }
        s.span = static_cast<Index>(span);
    }
    return axes;
}

/// The atoms, sorted into boxes.
class Bins {
public:
    Bins(Points positions, const Lattice& lattice, double reach)
        : axes_(slice_space(positions, lattice, reach)),
          first_(axes_[0].count * axes_[1].count * axes_[2].count, -1) {
        for (const Vec3& position : positions) {
            Entry entry;
            for (Index axis = 0; axis < 3; ++axis) {
                const Slicing& s = axes_[axis];
                std::tie(entry.cell[axis], entry.bin[axis]) =
                    s.fold(s.slice_of(lattice.coordinate(position, axis)));
            }
            entry.next = first_[number(entry.bin)];
            first_[number(entry.bin)] = std::ssize(entries_);
            entries_.push_back(entry);
        }
    }

    /// Calls `visit(j, steps)` for each image of an atom j >= i in the boxes around atom i.
    template <class Visit>
    void around(Index i, const Visit& visit) const {
        const Entry& own = entries_[i];
        Triple low;
        Triple high;
        for (Index axis = 0; axis < 3; ++axis) {
            const Slicing& s = axes_[axis];
            low[axis] = own.bin[axis] - s.span;
            high[axis] = own.bin[axis] + s.span;
            if (!s.periodic) {
                low[axis] = std::max<Index>(low[axis], 0);
                high[axis] = std::min(high[axis], s.count - 1);
            }
        }
        for (Index a = low[0]; a <= high[0]; ++a) {
            for (Index b = low[1]; b <= high[1]; ++b) {
                for (Index c = low[2]; c <= high[2]; ++c) {
                    within({a, b, c}, i, visit);
                }
            }
        }
    }

private:
    struct Entry {
        Triple cell{};
        Triple bin{};
        Index next = -1;  ///< An earlier atom in the same box.
    };

    [[nodiscard]] Index number(const Triple& bin) const {
        return (bin[0] * axes_[1].count + bin[1]) * axes_[2].count + bin[2];
    }

    template <class Visit>
    void within(Triple bin, Index i, const Visit& visit) const {
        Triple cell;
        for (Index axis = 0; axis < 3; ++axis) {
            std::tie(cell[axis], bin[axis]) = axes_[axis].fold(bin[axis]);
            cell[axis] += entries_[i].cell[axis];
        }
        for (Index j = first_[number(bin)]; j >= i; j = entries_[j].next) {
            const Triple& home = entries_[j].cell;
            visit(j, Triple{cell[0] - home[0], cell[1] - home[1], cell[2] - home[2]});
        }
    }

    std::array<Slicing, 3> axes_;
    std::vector<Index> first_;
    std::vector<Entry> entries_;
};

/// The distances under `reach` from atoms to their nearest neighbours, ascending.
std::vector<double> nearest_within(Points positions, const Lattice& lattice, double reach) {
    std::vector<double> nearest(positions.size(), reach);
    for (const Pair& pair : find_pairs(positions, lattice, reach)) {
        const double r = norm(pair.offset(positions));
        nearest[pair.i] = std::min(nearest[pair.i], r);
        nearest[pair.j] = std::min(nearest[pair.j], r);
    }
    std::erase(nearest, reach);
    std::ranges::sort(nearest);
    return nearest;
}

}  // namespace

std::vector<Pair> find_pairs(Points positions, const Lattice& lattice, double reach) {
    std::vector<Pair> pairs;
    if (positions.empty()) {
        return pairs;
    }
    const Bins bins(positions, lattice, reach);
    std::vector<std::pair<Index, Triple>> found;
    for (Index i = 0; i < std::ssize(positions); ++i) {
        found.clear();
        bins.around(i, [&](Index j, const Triple& steps) {
            const Vec3 offset = Pair{i, j, lattice.translation(steps)}.offset(positions);
            if (dot(offset, offset) < reach * reach && (j > i || steps > Triple{})) {
                found.emplace_back(j, steps);
            }
        });
        std::ranges::sort(found);
        for (const auto& [j, steps] : found) {
            pairs.push_back({i, j, lattice.translation(steps)});
        }
    }
    return pairs;
}

std::vector<double> nearest_distances(Points positions, const Lattice& lattice) {
    constexpr double isolated = 3;  // Times the median: beyond any bond, even beside hydrogen's.
    constexpr Index samples = 15;
    const Index count = std::ssize(positions);
    std::vector<double> sampled;
    for (Index i = 0; i < count; i += 1 + count / samples) {
        double nearest = std::numeric_limits<double>::infinity();
        for (Index axis = 0; axis < lattice.rank(); ++axis) {
            nearest = std::min(nearest, norm(lattice.basis(axis)));
        }
        for (const Vec3& other : positions) {
            const double r = norm(lattice.wrap(other - positions[i]));
            nearest = r > 0 ? std::min(nearest, r) : nearest;
        }
        sampled.push_back(nearest);
    }
    std::ranges::sort(sampled);
    if (sampled.empty()) {
        return {};
    }
    return nearest_within(positions, lattice, isolated * sampled[sampled.size() / 2]);
}

}  // namespace phisd::atomistic
