// A diagram of branches as JSON and files.
#pragma once

#include <phisd/core/branch.hpp>

#include "app/finish.hpp"
#include "app/own_files.hpp"

namespace phisd::host {

class BranchFiles {
public:
    /// It borrows all its arguments.
    BranchFiles(Run& run, const Family& family, const BranchOptions& options,
                const Diagram& diagram);

    /// The files are named only if there is --out.
    [[nodiscard]] Json json() const;
    /// Adds points/<id>.npy and events/<id>.npy, and the problem's own file of each point.
    void add_states(OutputFolder& folder) const;

private:
    [[nodiscard]] Json point_entry(Index id) const;
    [[nodiscard]] Json event_entry(Index id) const;
    [[nodiscard]] Json branch_entry(Index id) const;
    void add_state(Json& json, const std::string& stem, const Vector& x,
                   const std::optional<double>& energy, double cell_volume) const;

    Run& run_;
    const Traits& traits_;
    const BranchOptions& options_;
    const Diagram& diagram_;
    std::vector<OwnFiles> own_files_;  ///< One for each point.
};

}  // namespace phisd::host
