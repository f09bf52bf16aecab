// Vectors that are needed for a while. The solvers and the check take turns in the same memory.
#pragma once

#include <phisd/core/vector_space.hpp>

#include <list>

namespace phisd {

/// Memory that is kept between uses, since the first touch of a page costs more than a pass over
/// it.
class Workspace {
public:
    double* borrow(Index length);
    void give_back(const double* first);
    /// Frees what nobody is using, before something else needs the room.
    void trim();

private:
    struct Chunk {
        std::unique_ptr<double[]> values;  // NOLINT(modernize-avoid-c-arrays): left untouched.
        Index length = 0;
        std::vector<std::pair<Index, Index>> lent;  ///< From and to, in ascending order.
    };

    std::list<Chunk> chunks_;
};

/// A block borrowed from a space's workspace for a scope. Its entries start out undefined.
class Scratch {
public:
    explicit Scratch(Space& space, Index count = 1)
        : workspace_(space.workspace()),
          block_(workspace_->borrow(space.size() * count), space.size(), count) {}
    ~Scratch() { workspace_->give_back(block_.data); }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    [[nodiscard]] Block view() const { return block_; }
    [[nodiscard]] Out col(Index j) const { return block_.col(j); }

private:
    std::shared_ptr<Workspace> workspace_;
    Block block_;
};

}  // namespace phisd
