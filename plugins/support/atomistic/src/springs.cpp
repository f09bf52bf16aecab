#include <phisd/atomistic/springs.hpp>

#include <algorithm>

namespace phisd::atomistic {

namespace {

struct Block {
    Index column = 0;
    std::array<Vec3, 3> rows{};

    void add(double sign, const Spring& spring) {
        const std::array<Vec3, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
        const Vec3 d = spring.offset;
        for (Index a = 0; a < 3; ++a) {  // In this order the block is symmetric to the bit.
            rows[a] += sign * (spring.across * axes[a] + spring.along * (d[a] * d));
        }
    }
};

std::vector<std::vector<Block>> block_rows(std::span<const Spring> springs,
                                           std::span<const Index> slot) {
    const Index free = std::ranges::max(slot) + 1;
    std::vector<std::vector<Block>> rows(free);
    std::vector<Block> diagonal(free);
    // Springs come sorted, so each row fills from left to right.
    const auto couple = [&](Index row, Index column, const Spring& spring) {
        if (row < 0 || row == column) {
            return;
        }
        diagonal[row].add(1, spring);
        if (column >= 0) {
            if (rows[row].empty() || rows[row].back().column != column) {
                rows[row].push_back({column});
            }
            rows[row].back().add(-1, spring);
        }
    };
    for (const Spring& spring : springs) {
        couple(slot[spring.i], slot[spring.j], spring);
        couple(slot[spring.j], slot[spring.i], spring);
    }
    for (Index row = 0; row < free; ++row) {
        rows[row].insert(std::ranges::lower_bound(rows[row], row, {}, &Block::column),
                         {row, diagonal[row].rows});
    }
    return rows;
}

}  // namespace

void assemble(std::span<const Spring> springs, std::span<const Index> slot, bool coupled,
              plugin::Csr& matrix) {
    matrix.clear();
    for (const std::vector<Block>& row : block_rows(springs, slot)) {
        for (Index a = 0; a < 3; ++a) {
            for (const Block& block : row) {
                for (Index b = coupled ? 0 : a; b < (coupled ? 3 : a + 1); ++b) {
                    matrix.add(3 * block.column + b, block.rows[a][b]);
                }
            }
            matrix.end_row();
        }
    }
}

}  // namespace phisd::atomistic
