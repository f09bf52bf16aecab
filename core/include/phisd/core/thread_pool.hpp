// The threads that one search shares among its driver, problem and metric.
#pragma once

#include <phisd/core/block.hpp>

#include <memory>

namespace phisd {

/// Workers start at the first call with more than one task, so small problems pay nothing.
/// One thread at a time may call `run`.
class ThreadPool {
public:
    using Task = void (*)(void* data, Index task, std::int32_t worker);

    explicit ThreadPool(Index threads);
    ~ThreadPool();
    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;

    [[nodiscard]] Index threads() const { return threads_; }

    /// Runs tasks 0 to count - 1 and waits for them. The caller is worker 0. Tasks must not throw.
    void run(Index count, Task task, void* data);

private:
    struct Crew;
    Index threads_;
    std::unique_ptr<Crew> crew_;
};

}  // namespace phisd
