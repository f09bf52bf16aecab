#include "model/archive.hpp"

#include <fmt/format.h>

namespace phisd {

void Archive::numbers(const std::string& name, Vector& values) {
    (loading() ? values : out_->numbers[name]) = loading() ? stored(in_.numbers, name) : values;
}

void Archive::history(std::vector<Record>& records) {
    (loading() ? records : out_->history) = loading() ? in_.history : records;
}

void Archive::block(const std::string& name, Columns& vectors) {
    (loading() ? vectors : out_->vectors[name]) = loading() ? stored(in_.vectors, name) : vectors;
    if (loading() && !vectors.values.empty() && vectors.rows != rows_) {
        throw BadInput(fmt::format("the checkpoint has {} unknowns, but the problem has {}",
                                   vectors.rows, rows_));
    }
}

void Archive::vector(const std::string& name, Vector& values) {
    if (!loading()) {
        out_->vectors[name] = Columns(ConstBlock(values));
        return;
    }
    Columns one;
    block(name, one);
    require_intact(one.cols() <= 1);
    values = std::move(one.values);
}

}  // namespace phisd
