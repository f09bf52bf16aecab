#include "fft/panel.hpp"

#include <cstring>

namespace phisd::metrics {
namespace {

constexpr int tile = 4;
using Quad = double __attribute__((vector_size(tile * sizeof(double))));

void transpose_tile(const double* from, Index from_stride, double* to, Index to_stride) {
    Quad a, b, c, d;
    std::memcpy(&a, from, sizeof a);
    std::memcpy(&b, from + from_stride, sizeof b);
    std::memcpy(&c, from + 2 * from_stride, sizeof c);
    std::memcpy(&d, from + 3 * from_stride, sizeof d);
    const Quad ab_even = __builtin_shufflevector(a, b, 0, 4, 2, 6);
    const Quad ab_odd = __builtin_shufflevector(a, b, 1, 5, 3, 7);
    const Quad cd_even = __builtin_shufflevector(c, d, 0, 4, 2, 6);
    const Quad cd_odd = __builtin_shufflevector(c, d, 1, 5, 3, 7);
    a = __builtin_shufflevector(ab_even, cd_even, 0, 1, 4, 5);
    b = __builtin_shufflevector(ab_odd, cd_odd, 0, 1, 4, 5);
    c = __builtin_shufflevector(ab_even, cd_even, 2, 3, 6, 7);
    d = __builtin_shufflevector(ab_odd, cd_odd, 2, 3, 6, 7);
    std::memcpy(to, &a, sizeof a);
    std::memcpy(to + to_stride, &b, sizeof b);
    std::memcpy(to + 2 * to_stride, &c, sizeof c);
    std::memcpy(to + 3 * to_stride, &d, sizeof d);
}

/// Calls one of the three for every entry, with its point, its lane and its place in the state.
template <class WholeRow, class Tile, class Single>
void visit(const Lines& lines, const WholeRow& whole_row, const Tile& one_tile,
           const Single& single) {
    const auto place = [&](Index j, Index l) {
        return lines.first + j * lines.point_stride + l * lines.line_stride;
    };
    Index j = 0;
    if (lines.count == lanes && lines.line_stride == 1) {
        for (; j < lines.points; ++j) {
            whole_row(j, place(j, 0));
        }
    } else if (lines.count == lanes) {
        // Two tiles make a cache line. Lines a power of two apart would evict it between them.
        for (; j + tile + tile <= lines.points; j += tile + tile) {
            for (Index l = 0; l < lanes; l += tile) {
                one_tile(j, l, place(j, l));
                one_tile(j + tile, l, place(j + tile, l));
            }
        }
    }
    for (; j < lines.points; ++j) {
        for (Index l = 0; l < lines.count; ++l) {
            single(j, l, place(j, l));
        }
    }
}

}  // namespace

PHISD_WIDEST_VECTORS void gather(const Lines& lines, const double* state, Row* panel) {
    if (lines.count < lanes) {
        std::fill_n(panel, lines.points, Row{});
    }
    const Index stride = lines.line_stride;
    visit(
        lines, [=](Index j, Index i) { panel[j] = Row::of([=](int l) { return state[i + l]; }); },
        [=](Index j, Index l, Index i) {
            transpose_tile(state + i, stride, &panel[j].lane[l], lanes);
        },
        [=](Index j, Index l, Index i) { panel[j].lane[l] = state[i]; });
}

PHISD_WIDEST_VECTORS void put_back(const Lines& lines, const Row* panel, double* state) {
    const Index stride = lines.line_stride;
    visit(
        lines, [=](Index j, Index i) { std::memcpy(state + i, &panel[j], sizeof(Row)); },
        [=](Index j, Index l, Index i) {
            transpose_tile(&panel[j].lane[l], lanes, state + i, stride);
        },
        [=](Index j, Index l, Index i) { state[i] = panel[j].lane[l]; });
}

}  // namespace phisd::metrics
