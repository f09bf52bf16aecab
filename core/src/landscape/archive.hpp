// Records as flat arrays of numbers, for the work queue and for snapshots. A record lists its
// members once, in `template <class Archive> void members(Archive&, Record&)`, for both directions.
#pragma once

#include <phisd/core/result.hpp>

#include <cmath>
#include <optional>

namespace phisd::landscape {

template <class T>
concept Scalar = std::is_arithmetic_v<T> || std::is_enum_v<T>;

template <class T>
concept Sequence = requires(T sequence) {
    sequence.resize(0);
};

class Packer {
public:
    template <class... T>
    void operator()(T&... values) {
        (put(values), ...);
    }
    [[nodiscard]] Vector take() { return std::move(numbers_); }

private:
    template <class T>
    void put(T& value) {
        if constexpr (Scalar<T>) {
            numbers_.push_back(static_cast<double>(value));
        } else if constexpr (Sequence<T>) {
            numbers_.push_back(static_cast<double>(value.size()));
            for (auto& element : value) {
                put(element);
            }
        } else {
            members(*this, value);
        }
    }

    Vector numbers_;
};

class Unpacker {
public:
    explicit Unpacker(In numbers) : rest_(numbers) {}

    template <class... T>
    void operator()(T&... values) {
        (get(values), ...);
    }

    static void require(bool intact) {
        if (!intact) {
            throw BadInput("the checkpoint is damaged; start the run afresh");
        }
    }

private:
    double number() {
        require(!rest_.empty());
        const double value = rest_.front();
        rest_ = rest_.subspan(1);
        return value;
    }

    Index integer() {
        const double value = number();
        require(std::abs(value) <= 0x1p53);
        return static_cast<Index>(value);
    }

    template <class T>
    void get(T& value) {
        if constexpr (std::is_floating_point_v<T>) {
            value = number();
        } else if constexpr (Scalar<T>) {
            value = static_cast<T>(integer());
        } else if constexpr (Sequence<T>) {
            const Index size = integer();
            require(size >= 0 && size <= std::ssize(rest_));
            value.resize(size);
            for (auto& element : value) {
                get(element);
            }
        } else {
            members(*this, value);
        }
    }

    In rest_;
};

template <class Archive, class T>
void members(Archive& archive, std::optional<T>& value) {
    bool present = value.has_value();
    archive(present);
    if (present) {
        archive(value ? *value : value.emplace());
    }
}

template <class Archive>
void members(Archive& archive, Columns& columns) {
    archive(columns.rows, columns.values);
}

/// Leaves the record as it was.
template <class T>
Vector pack(T& record) {
    Packer packer;
    packer(record);
    return packer.take();
}

template <class T>
T unpack(In numbers) {
    T record;
    Unpacker{numbers}(record);
    return record;
}

template <class T>
Snapshot pack_snapshot(T& record, const char* key) {
    Snapshot snapshot;
    snapshot.numbers[key] = pack(record);
    return snapshot;
}

template <class T>
T unpack_snapshot(const Snapshot& snapshot, const char* key) {
    const auto entry = snapshot.numbers.find(key);
    if (entry == snapshot.numbers.end()) {
        throw BadInput("the checkpoint is of another kind of run, or another version of phisd");
    }
    return unpack<T>(entry->second);
}

}  // namespace phisd::landscape
