// Named entries of a Snapshot. The names are part of the checkpoint format.
#pragma once

#include <phisd/core/result.hpp>

namespace phisd {

template <class Entry>
const Entry& stored(const std::map<std::string, Entry>& entries, const char* name) {
    const auto found = entries.find(name);
    if (found == entries.end()) {
        throw BadInput(std::string("the checkpoint lacks '") + name +
                       "': it is from another kind of search");
    }
    return found->second;
}

/// A block of any number of vectors of that length.
inline const Columns& stored_block(const Snapshot& snapshot, const char* name, Index rows) {
    const Columns& block = stored(snapshot.vectors, name);
    if (!block.values.empty() && block.rows != rows) {
        throw BadInput("the checkpoint has " + std::to_string(block.rows) +
                       " unknowns, but the problem has " + std::to_string(rows));
    }
    return block;
}

template <class Number>
void put(Snapshot& snapshot, const std::string& name, Number value) {
    snapshot.numbers[name] = {static_cast<double>(value)};
}

template <class Number>
void take(const Snapshot& snapshot, const std::string& name, Number& value) {
    const Vector& numbers = stored(snapshot.numbers, name.c_str());
    if (numbers.size() != 1) {
        throw BadInput("the checkpoint's '" + name + "' is not one number");
    }
    value = static_cast<Number>(numbers[0]);
}

/// A vector of the state's length, or an empty one.
inline void put_vector(Snapshot& snapshot, const std::string& name, const Vector& vector) {
    snapshot.vectors[name] = Columns(ConstBlock(vector));
}

inline void take_vector(const Snapshot& snapshot, const std::string& name, Index rows,
                        Vector& vector) {
    vector = stored_block(snapshot, name.c_str(), rows).values;
    if (std::ssize(vector) > rows) {
        throw BadInput("the checkpoint's '" + name + "' is not one vector");
    }
}

/// For a struct with `static void visit(self, f)`, which calls f(name, number) for each member.
template <class State>
void put_all(Snapshot& snapshot, const State& state) {
    State::visit(state, [&](const char* name, auto value) { put(snapshot, name, value); });
}

template <class State>
void take_all(const Snapshot& snapshot, State& state) {
    State::visit(state, [&](const char* name, auto& value) { take(snapshot, name, value); });
}

}  // namespace phisd
