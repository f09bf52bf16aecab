// Stops a run between two calls to its problem.
#pragma once

#include "model/meter.hpp"

namespace phisd {

/// The work in hand is lost, but nothing is broken, and every rank stops at the same call.
struct Stopped : Error {
    using Error::Error;
};

/// While it lives, it throws `Stopped` in place of a gradient call beyond the limit.
class CallWatch {
public:
    CallWatch(Problem& problem, const Meter& meter, std::optional<Index> most_calls);
    CallWatch(const CallWatch&) = delete;
    ~CallWatch() { problem_.watch(std::move(outer_)); }

    /// Runs an index check, which `observer` is shown and may interrupt. What it spends is added to
    /// `spent`, however it ends.
    void check(const CheckObserver& observer, Counts& spent, const std::function<void()>& work);

private:
    void before_call(bool gradient);

    Problem& problem_;
    const Meter& meter_;
    std::optional<Index> most_calls_;
    Problem::Watcher outer_;
    std::function<bool()> goes_on_;  ///< During a check.
};

}  // namespace phisd
