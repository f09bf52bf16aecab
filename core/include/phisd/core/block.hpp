// Vectors of the state's length, and blocks of them stored one after another.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

namespace phisd {

using Index = std::int64_t;
using Vector = std::vector<double>;
using In = std::span<const double>;
using Out = std::span<double>;

/// A view of `cols` vectors of length `rows`.
template <class T>
struct BlockView {
    T* data = nullptr;
    Index rows = 0;
    Index cols = 0;

    BlockView() = default;
    BlockView(T* first, Index length, Index count) : data(first), rows(length), cols(count) {}

    /// One vector as a block.
    template <class V>
    requires std::is_convertible_v<V&, std::span<T>> BlockView(V&& vector)  // NOLINT
        : BlockView(std::data(vector), std::ssize(vector), 1) {}

    operator BlockView<const T>() const requires(!std::is_const_v<T>) { return {data, rows, cols}; }

    [[nodiscard]] std::span<T> col(Index j) const {
        return {data + j * rows, static_cast<std::size_t>(rows)};
    }
    [[nodiscard]] BlockView columns(Index first, Index count) const {
        return {data + first * rows, rows, count};
    }
    [[nodiscard]] std::span<T> flat() const {
        return {data, static_cast<std::size_t>(rows * cols)};
    }
};

using Block = BlockView<double>;
using ConstBlock = BlockView<const double>;

/// A block that owns its vectors.
struct Columns {
    Index rows = 0;
    Vector values;

    Columns() = default;
    Columns(Index length, Index count) : rows(length), values(length * count) {}
    explicit Columns(ConstBlock block)
        : rows(block.rows), values(block.flat().begin(), block.flat().end()) {}

    [[nodiscard]] Index cols() const { return rows == 0 ? 0 : std::ssize(values) / rows; }
    [[nodiscard]] Block view() { return {values.data(), rows, cols()}; }
    [[nodiscard]] ConstBlock view() const { return {values.data(), rows, cols()}; }
    [[nodiscard]] Out col(Index j) { return view().col(j); }
    [[nodiscard]] In col(Index j) const { return view().col(j); }
};

}  // namespace phisd
