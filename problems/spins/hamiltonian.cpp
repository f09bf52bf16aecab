#include "hamiltonian.hpp"

#include <phisd/problems/stencil.hpp>

#include <numeric>

namespace phisd::spins {

using plugin::Index;

namespace {

/// An entry of the block that joins a spin to its neighbour on that side.
double bond(const Couplings& couplings, int axis, Index side, int row, int column) {
    if (row == column) {
        return -couplings.exchange;
    }
    const int third = 3 - row - column;
    const double sign = static_cast<double>((row + 1) % 3 == column ? side : -side);
    const double along = couplings.neel
                             ? (axis == 0 && third == 1 ? 1 : 0) - (axis == 1 && third == 0 ? 1 : 0)
                             : (axis == third ? 1 : 0);
    return -couplings.dmi * sign * along;
}

void add_row(std::vector<std::pair<Index, double>>& entries, Index diagonal, plugin::Csr& matrix) {
    std::ranges::sort(entries);
    for (auto entry = entries.begin(); entry != entries.end();) {
        const Index column = entry->first;
        double sum = 0;
        for (; entry != entries.end() && entry->first == column; ++entry) {
            sum += entry->second;
        }
        if (sum != 0 || column == diagonal) {
            matrix.add(column, sum);
        }
    }
    matrix.end_row();
}

}  // namespace

plugin::Csr assemble(const problems::Sites& sites, const Couplings& couplings) {
    const problems::Stencil lattice(sites.grid());
    std::vector<Index> site_at(lattice.size(), -1);
    sites.for_runs(0, sites.count(), [&](Index done, Index point, Index length) {
        std::iota(&site_at[point], &site_at[point] + length, done);
    });

    plugin::Csr matrix;
    std::vector<std::pair<Index, double>> entries;
    for (Index i = 0; i < 3 * sites.count(); ++i) {
        const Index point = sites.point(i / 3);
        const int row = static_cast<int>(i % 3);
        entries.clear();
        for (int column = 0; column < 3; ++column) {
            entries.emplace_back(i - row + column,
                                 -2 * couplings.anisotropy *
                                     (couplings.easy_axis[row] * couplings.easy_axis[column]));
            for (int a = 0; a < 2 * std::ssize(lattice.axes()); ++a) {
                const problems::Stencil::Axis& axis = lattice.axes()[a / 2];
                const Index side = a % 2 == 0 ? -1 : 1;
                const Index step =
                    axis.neighbour(point / axis.stride % axis.points, side).value_or(0);
                if (step != 0 && site_at[point + step] >= 0) {
                    entries.emplace_back(3 * site_at[point + step] + column,
                                         bond(couplings, a / 2, side, row, column));
                }
            }
        }
        add_row(entries, i, matrix);
    }
    return matrix;
}

}  // namespace phisd::spins
