// A critical point with what is needed to recognise it again.
#pragma once

#include <phisd/core/landscape.hpp>

#include "landscape/archive.hpp"

namespace phisd::landscape {

struct Site {
    CriticalPoint point;
    Index undeclared = 0;  ///< Zero modes that the problem does not declare.
    double length = 1;     ///< `Problem::length` during the search that found it.
    double gradient = 0;   ///< A bound on the gradient's 2-norm.
    double softest = 0;    ///< The least magnitude of an eigenvalue that is no zero mode.
    double radius = 0;     ///< Its share of the distance within which two points are one.
};

/// The end of a search that has just run on `problem`, if that is a verified critical point.
std::optional<Site> make_site(Problem& problem, const Result& result, double tolerance);

/// The first of `sites` that is `site`, an image of it, or in one continuous family with it.
/// `options` are those of the searches that test for a family.
std::optional<Index> find_site(Pair& pair, const Site& site, std::span<const Site> sites,
                               const SearchOptions& options);

/// What `pair` has done so far.
Counts counts_of(const Pair& pair);
/// total += sign * part.
void accumulate(Counts& total, const Counts& part, Index sign = 1);

template <class Archive>
void members(Archive& archive, Counts& counts) {
    archive(counts.gradients, counts.hessian_products, counts.metric_solves, counts.metric_builds);
}

template <class Archive>
void members(Archive& archive, Site& site) {
    CriticalPoint& point = site.point;
    archive(point.x, point.index, point.zero_modes, point.energy, point.residual, point.eigenvalues,
            point.modes, site.undeclared, site.length, site.gradient, site.softest, site.radius);
}

}  // namespace phisd::landscape
