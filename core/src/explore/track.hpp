// Records the states of a descent.
#pragma once

#include <phisd/core/descents.hpp>
#include <phisd/core/vector_space.hpp>

namespace phisd {

class Track {
public:
    /// Every state is a sample of the energy, and at most `most_images`, 3 or more, are kept.
    Track(Problem& problem, const CriticalPoint& saddle, Index most_images);

    /// g is the gradient in the problem's inner product, or empty at a critical point. A state that
    /// is no lower than the last is left out, unless it is the end.
    void add(In x, In g, std::optional<double> energy = {});

    [[nodiscard]] const Vector& x() const { return x_; }
    Descent finish(std::optional<Index> minimum);

private:
    /// Drops the image whose neighbours are closest.
    void thin();

    Problem& problem_;
    Index most_images_;
    std::optional<double> top_;
    Vector x_;
    Vector g_;
    Descent descent_;
};

}  // namespace phisd
