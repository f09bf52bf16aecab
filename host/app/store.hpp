// A run's folder and the checkpoint in it.
#pragma once

#include <chrono>

#include "files/checkpoint.hpp"
#include "files/folder.hpp"

namespace phisd::host {

class Store {
public:
    Store(const std::filesystem::path& path, bool replace, double checkpoint_seconds);
    /// Undoes `begin` if an exception is passing and nothing has been saved since.
    ~Store();

    [[nodiscard]] OutputFolder& folder() { return folder_; }

    /// Writes a first checkpoint, which shows that the folder can be written and lets a run that
    /// is killed before its first step be resumed.
    void begin(const Texts& settings, const Snapshot* snapshot);

    /// Whether the time between checkpoints has passed.
    [[nodiscard]] bool due() const;
    void save(const Texts& settings, const Snapshot& snapshot);

private:
    [[nodiscard]] std::filesystem::path file() const { return folder_.path() / checkpoint_name; }
    [[nodiscard]] std::filesystem::path set_aside() const {
        return folder_.path() / ".checkpoint.earlier";
    }

    OutputFolder folder_;
    std::chrono::duration<double> interval_;
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
    bool provisional_ = false;
};

}  // namespace phisd::host
