#include <phisd/formula/grid_formula.hpp>

#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/field_settings.hpp>
#include <phisd/problems/strips.hpp>

#include <memory>

namespace phisd::formula {

using problems::strip_length;

namespace {

/// Registers begin on a cache line, so that no vector load or store straddles two.
constexpr Index cache_line = 64;

}  // namespace

GridFormula::GridFormula(Term term, const plugin::Grid& grid, Index threads)
    : program_(term), grid_(grid) {
    for (const Index variable : variables(term)) {
        if (variable >= first_coordinate) {
            axes_.push_back(variable - first_coordinate);
        }
    }
    room_ = std::ssize(axes_) * strip_length + program_.workspace();
    workspace_.resize(threads * room_ + cache_line / sizeof(double));
}

void GridFormula::operator()(Index begin, In u, Out out, int worker) {
    void* aligned = workspace_.data();
    std::size_t bytes = workspace_.size() * sizeof(double);
    std::align(cache_line, 0, aligned, bytes);
    Out room(static_cast<double*>(aligned) + worker * room_, room_);

    std::array<const double*, first_coordinate + 3> values{u.data()};
    for (const Index axis : axes_) {
        write_coordinates(axis, begin, room.first(out.size()));
        values[first_coordinate + axis] = room.data();
        room = room.subspan(strip_length);
    }
    if (!program_.run(values, out, room)) {
        finite_ = false;
    }
}

void GridFormula::write_coordinates(Index axis, Index begin, Out out) const {
    const Index nx = grid_.points[0];
    const double origin = grid_.origin[axis];
    const double h = grid_.spacing[axis];
    for (Index done = 0; done < std::ssize(out);) {
        const Index row = (begin + done) / nx;
        const auto first = static_cast<int>((begin + done) % nx);
        const auto count = static_cast<int>(std::min(nx - first, std::ssize(out) - done));
        if (axis == 0) {
            for (int i = 0; i < count; ++i) {
                out[done + i] = origin + h * (first + i);
            }
        } else {
            const Index position = axis == 1 ? row % grid_.points[1] : row / grid_.points[1];
            std::fill_n(&out[done], count, origin + h * position);
        }
        done += count;
    }
}

}  // namespace phisd::formula
