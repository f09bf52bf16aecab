// The Hungarian method by shortest augmenting paths. Rows join one at a time, and the prices keep
// every reduced cost at or above 0, and those of the assigned pairs at 0.
#include "explore/path/assignment.hpp"

namespace phisd::path {

std::vector<Index> least_assignment(const Small& cost) {
    constexpr Index none = -1;
    const Index n = cost.rows();
    std::vector<Index> row_of(n, none);
    Vector row_price(n);
    Vector column_price(n);
    for (Index joining = 0; joining < n; ++joining) {
        Vector distance(n, infinity);
        std::vector<Index> before(n, none);
        std::vector<std::uint8_t> settled(n);
        Index last = none;
        double length = 0;
        for (Index row = joining; row != none; row = row_of[last]) {
            Index nearest = none;
            for (Index j = 0; j < n; ++j) {
                if (settled[j] != 0) {
                    continue;
                }
                const double through = length + cost(row, j) - row_price[row] - column_price[j];
                if (through < distance[j]) {
                    distance[j] = through;
                    before[j] = last;
                }
                nearest = nearest == none || distance[j] < distance[nearest] ? j : nearest;
            }
            last = nearest;
            length = distance[last];
            settled[last] = 1;
        }
        row_price[joining] += length;
        for (Index j = 0; j < n; ++j) {
            if (settled[j] != 0 && j != last) {
                row_price[row_of[j]] += length - distance[j];
                column_price[j] -= length - distance[j];
            }
        }
        for (Index j = last; j != none; j = before[j]) {
            row_of[j] = before[j] == none ? joining : row_of[before[j]];
        }
    }
    return row_of;
}

}  // namespace phisd::path
