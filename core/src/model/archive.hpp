// Saving and loading. Each class lists its state once, for both directions. The names of entries
// and the order of packed members are the checkpoint format, whatever the code calls them.
#pragma once

#include <phisd/core/result.hpp>

#include <cmath>

namespace phisd {

inline void require_intact(bool intact) {
    if (!intact) {
        throw BadInput("the checkpoint is damaged; start the run afresh");
    }
}

/// Moves records to or from a flat array. A record has a function `members(Packer&, Record&)`.
class Packer {
public:
    explicit Packer(Vector* out) : out_(out) {}
    explicit Packer(In in) : rest_(in) {}

    template <class... T>
    void operator()(T&... values) {
        (visit(values), ...);
    }

private:
    template <class T>
    void visit(T& value) {
        if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T>) {
            if (out_ != nullptr) {
                out_->push_back(static_cast<double>(value));
                return;
            }
            constexpr bool real = std::is_floating_point_v<T>;
            require_intact(!rest_.empty() && (real || std::abs(rest_[0]) <= 0x1p53));
            value = static_cast<T>(static_cast<std::conditional_t<real, double, Index>>(rest_[0]));
            rest_ = rest_.subspan(1);
        } else if constexpr (requires { value.resize(0); }) {
            Index size = std::ssize(value);
            visit(size);
            require_intact(out_ != nullptr || (size >= 0 && size <= std::ssize(rest_)));
            value.resize(size);
            for (auto& element : value) {
                visit(element);
            }
        } else if constexpr (requires { value.has_value(); }) {
            bool present = value.has_value();
            visit(present);
            if (present) {
                visit(value ? *value : value.emplace());
            }
        } else if constexpr (requires { value.second; }) {
            (*this)(value.first, value.second);
        } else {
            members(*this, value);
        }
    }

    Vector* out_ = nullptr;
    In rest_;
};

inline void members(Packer& packer, Columns& columns) { packer(columns.rows, columns.values); }

inline void members(Packer& packer, Counts& counts) {
    packer(counts.gradients, counts.hessian_products, counts.metric_solves, counts.metric_builds);
}

template <class T>
Vector pack(T& record) {
    Vector numbers;
    Packer{&numbers}(record);
    return numbers;
}

template <class T>
T unpack(In numbers) {
    T record{};
    Packer{numbers}(record);
    return record;
}

/// The named entries of a snapshot.
class Archive {
public:
    explicit Archive(Snapshot* saved) : in_(*saved), out_(saved) {}
    /// For loading. Vectors must have `rows` values.
    explicit Archive(const Snapshot& loaded, Index rows = 0) : in_(loaded), rows_(rows) {}

    [[nodiscard]] bool loading() const { return out_ == nullptr; }
    /// False when loading a snapshot that is older than this entry.
    [[nodiscard]] bool has(const char* name) const {
        return !loading() || in_.numbers.contains(name);
    }

    /// A number, or a record.
    template <class T>
    void operator()(const std::string& name, T& value) {
        if (loading()) {
            value = unpack<T>(stored(in_.numbers, name));
        } else {
            out_->numbers[name] = pack(value);
        }
    }
    /// Any number of them, the same on every rank.
    void numbers(const std::string& name, Vector& values);
    /// Vectors of the state's length: any number, or at most one.
    void block(const std::string& name, Columns& vectors);
    void vector(const std::string& name, Vector& values);
    void history(std::vector<Record>& records);

private:
    template <class Entry>
    static const Entry& stored(const std::map<std::string, Entry>& all, const std::string& name) {
        if (!all.contains(name)) {
            throw BadInput("the checkpoint lacks '" + name + "': it is of another kind of run");
        }
        return all.at(name);
    }

    const Snapshot& in_;
    Snapshot* out_ = nullptr;
    Index rows_ = 0;
};

}  // namespace phisd
