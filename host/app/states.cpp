#include "app/states.hpp"

#include "files/grid.hpp"

namespace phisd::host {

Shape state_shape(const Traits& traits) {
    return traits.grid ? grid_shape(*traits.grid) : Shape{traits.partition.total};
}

const Grid* grid_of(const Traits& traits) { return traits.grid ? &*traits.grid : nullptr; }

void show_notices(std::span<const std::string> notices, const Notice& notice) {
    for (const std::string& text : notices) {
        notice(text);
    }
}

bool has_own_shape(const Traits& traits) { return traits.grid && !traits.grid->is_plain(); }

bool has_domain(const Traits& traits) { return traits.grid && !traits.grid->inside.empty(); }

void fill_box(const Traits& traits, Vector& state) {
    if (traits.grid && has_domain(traits) && !state.empty()) {
        state = traits.grid->fill_box(state);
    }
}

void fill_box_with_zeros(const Traits& traits, Vector& direction) {
    if (traits.grid && has_domain(traits) && !direction.empty()) {
        direction = traits.grid->fill_box(direction, 0);
    }
}

void fill_box(const Traits& traits, Columns& directions) {
    if (!traits.grid || !has_domain(traits)) {
        return;
    }
    Columns filled(traits.grid->box_size(), directions.cols());
    for (Index j = 0; j < filled.cols(); ++j) {
        std::ranges::copy(traits.grid->fill_box(directions.col(j), 0), filled.col(j).begin());
    }
    directions = std::move(filled);
}

Vector drop_outside(const Traits& traits, Array array) {
    if (!traits.grid || !has_domain(traits)) {
        return std::move(array.values);
    }
    const Index box = traits.grid->box_size();
    const bool rows_of_unknowns = !array.shape.empty() && array.shape.back() == traits.size;
    if (std::ssize(array.values) % box != 0 || rows_of_unknowns) {
        return std::move(array.values);
    }
    Vector kept;
    for (auto first = array.values.begin(); first != array.values.end(); first += box) {
        const Vector own = traits.grid->unknowns_of({first, first + box});
        kept.insert(kept.end(), own.begin(), own.end());
    }
    return kept;
}

void put_components_last(const Traits& traits, Array& array, bool listed) {
    const Index width = traits.grid ? traits.grid->components() : 1;
    Shape& shape = array.shape;
    const Index axis = listed ? 1 : 0;
    if (width == 1 || std::ssize(shape) != axis + std::ssize(state_shape(traits)) ||
        shape[axis] != width || shape.back() == width) {
        return;
    }
    const Index size = std::ssize(array.values) / (listed ? shape[0] : 1);
    const Index points = size / width;
    Vector moved(array.values.size());
    for (Index i = 0; i < std::ssize(moved); ++i) {
        const Index within = i % size;
        moved[i] = array.values[i - within + within % width * points + within / width];
    }
    array.values = std::move(moved);
    std::rotate(shape.begin() + axis, shape.begin() + axis + 1, shape.end());
}

}  // namespace phisd::host
