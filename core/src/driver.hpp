// A way of stepping. search.cpp chooses one, and makes a Result of its ending.
#pragma once

#include "session.hpp"
#include "spectrum.hpp"

#include <memory>

namespace phisd {

class Driver {
public:
    explicit Driver(Session& session) : session_(session) {}
    virtual ~Driver() = default;
    Driver(const Driver&) = delete;
    Driver& operator=(const Driver&) = delete;

    /// Prepares a new search from the session's state.
    virtual void begin() = 0;
    /// Prepares to go on from a snapshot, loading the session too.
    virtual void load(const Snapshot& snapshot) = 0;
    /// Steps until the search ends. An ending with no spectrum has its index checked afterwards if
    /// any state on the way was within the tolerance.
    virtual Ending run() = 0;

    [[nodiscard]] Snapshot snapshot() const;

protected:
    virtual void save(Snapshot& snapshot) const = 0;

    /// Reports the state. Returns an ending if the observer or the step limit says to stop.
    std::optional<Ending> report(double trust_radius, double lowest_eigenvalue);

    Session& session_;
};

std::unique_ptr<Driver> make_adaptive_driver(Session& session);
std::unique_ptr<Driver> make_classic_driver(Session& session);

}  // namespace phisd
