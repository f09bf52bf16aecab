#include "structure.hpp"

#include <algorithm>
#include <numbers>

namespace phisd::atoms {

Structure decahedral_cluster(Index count, double bond) {
    constexpr double wedge = 2 * std::numbers::pi / 5;
    // Five tetrahedra around an edge leave a gap, which the spokes and the rim share.
    constexpr double spoke = 0.86;
    const auto direction = [](Index k) {
        return spoke * Vec3{std::cos(wedge * k), std::sin(wedge * k), 0};
    };
    const auto extent = static_cast<Index>(std::cbrt(count)) + 1;
    std::vector<Vec3> sites;
    const auto add_column = [&](Vec3 foot, Index ring) {
        for (Index level = -extent; level <= extent; ++level) {
            sites.push_back(foot + Vec3{0, 0, level + (ring % 2 == 0 ? 0.5 : 0.0)});
        }
    };
    add_column({}, 0);
    for (Index k = 0; k < 5; ++k) {
        for (Index a = 1; a <= extent; ++a) {
            for (Index b = 0; b <= extent; ++b) {
                add_column(a * direction(k) + b * direction(k + 1), a + b);
            }
        }
    }
    // Rounded, so that the sites of a shell stay in order around the axis.
    std::ranges::stable_sort(sites, {}, [](Vec3 site) { return std::round(1e6 * norm(site)); });
    sites.resize(count);
    for (Vec3& site : sites) {
        site = bond * site;
    }
    return {std::vector<std::string>(count, "Ar"), sites, std::vector<Held>(count)};
}

}  // namespace phisd::atoms
