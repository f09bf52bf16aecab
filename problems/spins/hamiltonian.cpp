#include "hamiltonian.hpp"

#include <phisd/problems/stencil.hpp>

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
                             ? (axis == 1 && third == 0 ? 1 : 0) - (axis == 0 && third == 1 ? 1 : 0)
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

Hamiltonian::Hamiltonian(const problems::Sites& sites, const Couplings& couplings)
    : blocks_(1 + 2 * sites.grid().dimensions) {
    for (int row = 0; row < 3; ++row) {
        for (int column = 0; column < 3; ++column) {
            blocks_[0][row][column] = -2 * couplings.anisotropy *
                                      (couplings.easy_axis[row] * couplings.easy_axis[column]);
            for (int a = 0; a < sites.grid().dimensions; ++a) {
                blocks_[1 + 2 * a][row][column] = bond(couplings, a, -1, row, column);
                blocks_[2 + 2 * a][row][column] = bond(couplings, a, 1, row, column);
            }
        }
    }

    const problems::Stencil lattice(sites.grid());
    std::vector<Index> entry_at(lattice.size(), -1);
    for (Index site = 0; site < sites.count(); ++site) {
        entry_at[sites.point(site)] = 3 * site;
    }
    partners_.reserve(sites.count() * blocks_.size());
    for (Index site = 0; site < sites.count(); ++site) {
        const Index point = sites.point(site);
        partners_.push_back(3 * site);
        for (const problems::Stencil::Axis& axis : lattice.axes()) {
            for (const Index side : {-1, 1}) {
                const Index step =
                    axis.neighbour(point / axis.stride % axis.points, side).value_or(0);
                partners_.push_back(step == 0 ? -1 : entry_at[point + step]);
            }
        }
    }
}

void Hamiltonian::multiply(plugin::In v, Index begin, plugin::Out strip) const {
    const Index* partner = &partners_[begin / 3 * blocks_.size()];
    for (auto out = strip.begin(); out != strip.end(); out += 3) {
        Vec3 sum{};
        for (const std::array<Vec3, 3>& block : blocks_) {
            const Index first = *partner++;
            for (int row = 0; row < 3 && first >= 0; ++row) {
                sum[row] += block[row][0] * v[first] + block[row][1] * v[first + 1] +
                            block[row][2] * v[first + 2];
            }
        }
        std::ranges::copy(sum, out);
    }
}

plugin::Csr Hamiltonian::assemble() const {
    plugin::Csr matrix;
    std::vector<std::pair<Index, double>> entries;
    const Index count = std::ssize(blocks_);
    for (Index i = 0; i < 3 * std::ssize(partners_) / count; ++i) {
        entries.clear();
        for (Index b = 0; b < count; ++b) {
            const Index first = partners_[i / 3 * count + b];
            for (int column = 0; column < 3 && first >= 0; ++column) {
                entries.emplace_back(first + column, blocks_[b][i % 3][column]);
            }
        }
        add_row(entries, i, matrix);
    }
    return matrix;
}

}  // namespace phisd::spins
