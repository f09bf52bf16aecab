// The settings of one search.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/result.hpp>

#include <functional>
#include <optional>

namespace phisd {

enum class Method { adaptive, classic };

/// What the secant method steps in. `automatic` takes internal coordinates for atoms in Å with
/// covalent bonds, and their model Hessian in place of the metric.
enum class Coordinates { automatic, cartesian, internal };

/// A stretch of a classic search. It builds its metric and starts the frame afresh, and ends when
/// either of its rules holds; the last one runs to the end.
struct Stage {
    /// Holds from step `after` on, once the newest of the last `window` residuals exceeds `ratio`
    /// times their oldest.
    struct Plateau {
        Index after = 20;
        Index window = 10;
        double ratio = 0.9;
    };

    Metric* metric = nullptr;  ///< Borrowed. Null: the search's own.
    double eta = 0;
    Refresh refresh = Refresh::never;  ///< `automatic` is refused.
    std::optional<double> until_residual;
    std::optional<Plateau> until_plateau;
};

/// An initial direction: the adaptive method leaves the start along it, whatever the lowest modes
/// are there, until the curvature along it has changed sign. The search then runs freely.
struct Lead {
    Vector direction;
    bool climb = true;  ///< Uphill, as one of the k unstable directions; or else downhill.
};

struct SearchOptions {
    std::optional<Index> index;  ///< The Morse index sought. Default: the problem's own.
    Method method = Method::adaptive;
    double tolerance = 1e-6;               ///< On the residual.
    std::optional<Index> max_steps;        ///< Default: 1,000 adaptive, 10,000 classic.
    std::uint64_t seed = 0;                ///< Of the random vectors in the eigensolves.
    std::optional<Refresh> refresh;        ///< Default: automatic for adaptive, never for classic.
    std::function<double(In g)> residual;  ///< Default: the problem's weight times the 2-norm.

    // The adaptive method.
    std::optional<Lead> lead;
    /// After a runaway, a cycle or a critical point of another index, push off or restart.
    /// Without this the search ends there and says so.
    bool recover = true;

    // The classic method.
    double eta = 0;  ///< Required unless there are stages.
    double tau = 1e-3;
    Index sweeps = 5;
    std::vector<Stage> stages;
    std::optional<double> bound;  ///< The search has diverged when the 2-norm of x exceeds this.

    bool keep_snapshot = false;  ///< Fill `Result::snapshot`.

    /// Without the index check, a search that meets the tolerance ends as `unverified`.
    bool check = true;
    /// The most gradient calls, the check's included. The search ends as `max_iter` before one
    /// more.
    std::optional<Index> max_calls;
    CheckObserver check_observer;

    /// On a large grid, the adaptive method first finds the saddle on a coarser one, if the problem
    /// and the metric can be made there.
    bool coarse = true;

    /// Guesses at the unstable directions, for the adaptive method; any number of them.
    Columns v0;

    // The secant method alone, which the adaptive one becomes for a costly gradient and no Hessian.
    Coordinates coordinates = Coordinates::automatic;
    std::vector<std::array<Index, 2>> bonds;  ///< Pairs of atoms that join or part.
    Columns hessian0;                         ///< A guess at the Hessian of the start.
    std::optional<double> max_stride;         ///< The most that a step moves an atom or unknown.
    Vector masses;  ///< One for each unknown, to have the normal modes of a saddle.

    [[nodiscard]] Index step_limit() const {
        return max_steps.value_or(method == Method::adaptive ? 1000 : 10000);
    }
    [[nodiscard]] Refresh refresh_rule() const {
        return refresh.value_or(method == Method::adaptive ? Refresh::automatic : Refresh::never);
    }
};

}  // namespace phisd
