#include "explore/path/chain.hpp"

namespace phisd::path {

namespace {

class Chain {
public:
    Chain(const Network& network, Path& path) : network_(network), path_(path) {
        path_.images.rows = std::ssize(network.starts.front());
    }

    /// Starts a piece of the chain, that far beyond the last.
    void begin_at(Index minimum, double gap) {
        const CriticalPoint& point = network_.minima[minimum].node.point;
        path_.pieces.push_back({place_of(minimum)});
        path_.arc_lengths.push_back(arc_length_ += gap);
        level_ = point.energy.value_or(level_);
        path_.profile.push_back({arc_length_, level_});
        add_image(point.x, arc_length_);
    }

    /// Up the descent `first` of a saddle, and down its other.
    void cross(Index saddle, std::size_t first) {
        const Saddle& crossed = network_.saddles[saddle];
        const Descent& up = crossed.descents[first];
        const Descent& down = crossed.descents[1 - first];
        const bool continues = !path_.pieces.empty();
        if (!continues) {
            path_.pieces.emplace_back();
        }
        const double top = arc_length_ + up.arc_lengths.back();
        const double height = crossed.node.point.energy.value_or(level_ - up.energies.back());
        for (Index i = std::ssize(up.energies) - (continues ? 2 : 1); i > 0; --i) {
            path_.profile.push_back({top - up.arc_lengths[i], height + up.energies[i]});
        }
        for (Index i = std::ssize(up.images) - (continues ? 2 : 1); i > 0; --i) {
            add_image(up.images[i], top - up.image_arc_lengths[i]);
        }
        for (std::size_t i = 0; i < down.energies.size(); ++i) {
            path_.profile.push_back({top + down.arc_lengths[i], height + down.energies[i]});
        }
        for (std::size_t i = 0; i < down.images.size(); ++i) {
            add_image(down.images[i], top + down.image_arc_lengths[i]);
        }
        if (!continues && up.minimum) {
            path_.arc_lengths.push_back(arc_length_);
        }
        arc_length_ = path_.profile.back()[0];
        level_ = path_.profile.back()[1];
        path_.arc_lengths.push_back(top);
        if (down.minimum) {
            path_.arc_lengths.push_back(arc_length_);
        }
        list(saddle, first, !continues);
    }

    /// Each saddle off the chain is a piece of its own, with its minima.
    void add_the_rest() {
        for (Index saddle = 0; saddle < std::ssize(network_.saddles); ++saddle) {
            if (std::ranges::count(listed_, saddle) == 0) {
                path_.pieces.emplace_back();
                list(saddle, 0, true);
            }
        }
    }

    Index place_of(Index minimum) {
        const auto [entry, is_new] = places_.try_emplace(minimum, std::ssize(path_.points));
        if (is_new) {
            path_.points.push_back(network_.minima[minimum].node.point);
        }
        return entry->second;
    }

private:
    void add_image(const Vector& x, double arc_length) {
        path_.images.values.insert(path_.images.values.end(), x.begin(), x.end());
        path_.image_arc_lengths.push_back(arc_length);
    }

    /// Adds the saddle and its minima to the points, the transitions and the last piece.
    void list(Index saddle, std::size_t first, bool opens_piece) {
        const Saddle& listed = network_.saddles[saddle];
        Transition transition;
        const auto add_side = [&](std::size_t side, bool to_piece) {
            const auto minimum =
                listed.descents.empty() ? std::nullopt : listed.descents[side ^ first].minimum;
            if (!minimum) {
                return;
            }
            // A lone saddle whose two sides are one point still has a point on each.
            if (!network_.has_two_ends()) {
                places_.clear();
            }
            const Index place = transition.minima.at(side).emplace(place_of(*minimum));
            const std::optional<double> top = listed.node.point.energy;
            if (const std::optional<double> bottom = path_.points[place].energy; top && bottom) {
                transition.barriers.at(side) = *top - *bottom;
            }
            if (to_piece) {
                path_.pieces.back().push_back(place);
            }
        };
        add_side(0, opens_piece);
        transition.saddle = std::ssize(path_.points);
        path_.points.push_back(listed.node.point);
        path_.pieces.back().push_back(transition.saddle);
        add_side(1, true);
        path_.transitions.push_back(transition);
        listed_.push_back(saddle);
    }

    const Network& network_;
    Path& path_;
    std::map<Index, Index> places_;  ///< Of the minima among the points.
    std::vector<Index> listed_;      ///< Saddles.
    double arc_length_ = 0;
    double level_ = 0;
};

}  // namespace

void assemble_chain(const Network& network, Path& path) {
    Chain chain(network, path);
    if (!network.has_two_ends()) {
        if (!network.saddles.empty() && !network.saddles[0].descents.empty()) {
            chain.cross(0, 1);
        }
        chain.add_the_rest();
        return;
    }
    if (network.minima.empty()) {
        return;
    }
    chain.begin_at(0, 0);
    path.ends = {0};
    if (network.minima.size() == 1) {
        return;
    }
    const auto joined = joined_route(network, 0, 1);
    const auto route =
        joined ? joined : route_with_gaps(network, std::numeric_limits<Index>::max());
    for (Index here = 0; const Leg& leg : route.value_or(std::vector{Leg{1}})) {
        if (leg.saddle) {
            chain.cross(*leg.saddle,
                        network.saddles[*leg.saddle].descents[0].minimum == here ? 0 : 1);
        } else {
            chain.begin_at(leg.to, network.distance(here, leg.to));
        }
        here = leg.to;
    }
    path.ends.push_back(chain.place_of(1));
    if (!joined) {
        chain.add_the_rest();
    }
}

}  // namespace phisd::path
