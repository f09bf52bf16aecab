#include "linalg/workspace.hpp"

#include <algorithm>

namespace phisd {

const std::shared_ptr<Workspace>& Space::workspace() {
    if (!workspace_) {
        workspace_ = std::make_shared<Workspace>();
    }
    return workspace_;
}

double* Workspace::borrow(Index length) {
    length = std::max<Index>(length, 1);  // So that every loan has an address of its own.
    for (Chunk& chunk : chunks_) {
        Index from = 0;
        auto next = chunk.lent.begin();
        for (; next != chunk.lent.end() && next->first - from < length; ++next) {
            from = next->second;
        }
        if (from + length <= chunk.length) {
            chunk.lent.insert(next, {from, from + length});
            return &chunk.values[from];
        }
    }
    trim();
    // NOLINTNEXTLINE(modernize-avoid-c-arrays)
    chunks_.push_back({std::make_unique_for_overwrite<double[]>(length), length, {{0, length}}});
    return chunks_.back().values.get();
}

void Workspace::give_back(const double* first) {
    for (Chunk& chunk : chunks_) {
        std::erase_if(chunk.lent, [&](auto loan) { return &chunk.values[loan.first] == first; });
    }
}

void Workspace::trim() {
    chunks_.remove_if([](const Chunk& chunk) { return chunk.lent.empty(); });
}

}  // namespace phisd
