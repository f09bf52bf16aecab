#include "explore/path/alignment.hpp"

#include "explore/path/assignment.hpp"
#include "model/objective.hpp"

#include <random>

namespace phisd::path {

namespace {

/// The rigid motions of a crystal, and of a straight molecule.
constexpr Index translations = 3;
constexpr Index least_cluster_motions = 5;

/// The cube of the number of atoms, times the orientations tried, is held to this: about a second.
constexpr double most_assignment_work = 2e8;
constexpr int most_alternations = 10;
/// In lengths: `Problem::distance` sees an image within this as the same state.
constexpr double same_image = 1e-3;

Positions centred(const Positions& positions) {
    return positions.colwise() - positions.rowwise().mean();
}

/// Of the quaternion q, which need not have unit length.
Eigen::Matrix3d rotation_matrix(const Eigen::Vector4d& q) {
    const Eigen::Vector3d v = q.tail<3>();
    const Eigen::Matrix3d cross{{0, -v[2], v[1]}, {v[2], 0, -v[0]}, {-v[1], v[0], 0}};
    return Eigen::Matrix3d::Identity() + 2 / q.squaredNorm() * (q[0] * cross + cross * cross);
}

/// The least-squares rotation of centred points onto others, by Horn's quaternion (1987).
Positions turned(const Positions& target, const Positions& positions) {
    const Eigen::Matrix3d s = positions * target.transpose();
    Small form(4, 4);
    form(0, 0) = s.trace();
    form.block<3, 1>(1, 0) << s(1, 2) - s(2, 1), s(2, 0) - s(0, 2), s(0, 1) - s(1, 0);
    form.block<1, 3>(0, 1) = form.block<3, 1>(1, 0).transpose();
    form.block<3, 3>(1, 1) = s + s.transpose() - s.trace() * Eigen::Matrix3d::Identity();
    return rotation_matrix(decompose(form).vectors.col(3)) * positions;
}

}  // namespace

Alignment::Alignment(Problem& problem, In x)
    : problem_(problem), layout_(AtomLayout::of(problem, x)) {
    const Traits& traits = problem.traits();
    if (layout_ && layout_->free.size() == layout_->atoms.fixed.size() && traits.constraints == 0) {
        OrthonormalBasis motions;
        Objective(problem).zero_modes(x, motions);
        translates_ = motions.count >= translations;
        turns_ = motions.count >= least_cluster_motions;
    }
}

Vector Alignment::nearest(In target, In x) const {
    if (!layout_) {
        return {x.begin(), x.end()};
    }
    const Positions wanted = layout_->positions(target);
    Positions positions = layout_->positions(x);
    if (turns_) {
        const Positions whole = layout_->in_one_piece(wanted);
        const Positions fitted = turned(centred(whole), centred(layout_->in_one_piece(positions)));
        return layout_->unknowns(wanted + (fitted - centred(whole)));
    }
    Positions offsets = positions - wanted;
    // A crystal that is shifted by half its cell must not be torn in two.
    const Eigen::Vector3d shift = (translates_ ? 1.0 : 0.0) * offsets.col(0);
    for (const Index i : layout_->free) {
        offsets.col(i) += layout_->wrapping(offsets.col(i) - shift);
    }
    return layout_->unknowns(wanted + (translates_ ? centred(offsets) : offsets));
}

Positions Alignment::exchanged(const Positions& target, const Positions& positions) const {
    const std::vector<std::string>& species = layout_.value().atoms.species;
    const double forbidden = 4 * (target.squaredNorm() + positions.squaredNorm());
    Small cost(positions.cols(), target.cols());
    for (Index j = 0; j < cost.cols(); ++j) {
        for (Index i = 0; i < cost.rows(); ++i) {
            const bool alike = species.empty() || species[i] == species[j];
            cost(i, j) = alike ? (positions.col(i) - target.col(j)).squaredNorm() : forbidden;
        }
    }
    return positions(Eigen::indexing::all, least_assignment(cost));
}

// The best exchange and the best rotation are found in turn.
Vector Alignment::nearest_relabelled(In target, In x, Index orientations) const {
    Vector labelled = nearest(target, x);
    if (!layout_ || !turns_ || !problem_.traits().has_distance) {
        return labelled;
    }
    const Positions given = layout_->positions(target);
    const Positions wanted = centred(layout_->in_one_piece(given));
    const Positions first = layout_->positions(labelled) - given + wanted;
    const double affordable = most_assignment_work / std::pow(first.cols(), 3);
    Positions best = first;
    std::mt19937_64 engine(0);  // NOLINT(cert-msc*): the result must be repeatable.
    const auto uniform = [&] { return std::ldexp(static_cast<double>(engine()), -63) - 1; };
    for (Index trial = 0; trial < orientations && static_cast<double>(trial) < affordable;
         ++trial) {
        const Eigen::Vector4d quaternion{uniform(), uniform(), uniform(), uniform()};
        const double hand = trial % 2 == 0 ? 1 : -1;
        Positions image = trial == 0 ? first : hand * rotation_matrix(quaternion) * first;
        double last = infinity;
        for (int round = 0; round < most_alternations && (image - wanted).norm() < last; ++round) {
            last = round == 0 ? infinity : (1 - same_image) * (image - wanted).norm();
            image = turned(wanted, exchanged(wanted, image));
        }
        if ((image - wanted).norm() < (1 - same_image) * (best - wanted).norm()) {
            best = image;
        }
    }
    Vector relabelled = layout_->unknowns(given + (best - wanted));
    return problem_.distance(relabelled, x) <= same_image * problem_.length() ? relabelled
                                                                              : labelled;
}

}  // namespace phisd::path
