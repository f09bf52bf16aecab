#include "explore/track.hpp"

#include "linalg/algebra.hpp"

namespace phisd {

Track::Track(Problem& problem, const CriticalPoint& saddle, Index most_images)
    : problem_(problem),
      most_images_(most_images),
      top_(saddle.energy),
      x_(saddle.x),
      g_(x_.size()),
      descent_{.arc_lengths{0}, .energies{0}, .images{x_}, .image_arc_lengths{0}} {}

void Track::add(In x, In g, std::optional<double> energy) {
    Space space = problem_.space();
    const bool is_end = g.empty();
    Vector gradient = is_end ? Vector(x.size()) : Vector(g.begin(), g.end());
    Vector step(x.size());
    space.add(1, x, -1, x_, step);
    const double last = descent_.energies.back();
    const double height = top_ ? (energy ? *energy : problem_.energy(x).value_or(infinity)) - *top_
                               : last + (space.dot(g_, step) + space.dot(gradient, step)) / 2;
    if (!is_end && !(height < last)) {
        return;
    }
    x_.assign(x.begin(), x.end());
    g_ = std::move(gradient);
    descent_.arc_lengths.push_back(descent_.arc_lengths.back() + space.norm(step));
    descent_.energies.push_back(height);
    descent_.images.push_back(x_);
    descent_.image_arc_lengths.push_back(descent_.arc_lengths.back());
    thin();
}

Descent Track::finish(std::optional<Index> minimum) {
    descent_.minimum = minimum;
    return std::move(descent_);
}

void Track::thin() {
    Vector& places = descent_.image_arc_lengths;
    if (std::ssize(places) <= most_images_) {
        return;
    }
    const Index dropped = 1 + argsort(std::ssize(places) - 2, std::less(),
                                      [&](Index i) { return places[i + 2] - places[i]; })[0];
    places.erase(places.begin() + dropped);
    descent_.images.erase(descent_.images.begin() + dropped);
}

}  // namespace phisd
