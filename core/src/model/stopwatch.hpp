#pragma once

#include <chrono>

namespace phisd {

class Stopwatch {
public:
    [[nodiscard]] double seconds() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Runs `work`, adding the time that it takes to `seconds`.
template <class Work>
auto timed(double& seconds, const Work& work) {
    struct Lap {
        ~Lap() { total += watch.seconds(); }
        double& total;
        Stopwatch watch;
    } const lap{seconds, {}};
    return work();
}

}  // namespace phisd
