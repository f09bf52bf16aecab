#include <phisd/core/thread_pool.hpp>

#include <algorithm>
#include <atomic>
#include <thread>

namespace phisd {

namespace {

/// Parallel loops follow each other within microseconds, which is less than waking a thread takes.
template <class T>
void wait_for_change(const std::atomic<T>& value, T old) {
    constexpr int yields_before_sleep = 1000;
    for (int i = 0; i < yields_before_sleep && value.load() == old; ++i) {
        std::this_thread::yield();
    }
    value.wait(old);
}

}  // namespace

struct ThreadPool::Crew {
    explicit Crew(Index threads) {
        for (std::int32_t worker = 1; worker < threads; ++worker) {
            workers.emplace_back([this, worker] { serve(worker); });
        }
    }

    ~Crew() {
        task = nullptr;
        announce();
    }

    void announce() {
        ++round;
        round.notify_all();
    }

    void serve(std::int32_t worker) {
        for (std::uint32_t seen = 0;; ++seen) {
            wait_for_change(round, seen);
            if (task == nullptr) {
                return;
            }
            take_tasks(worker);
            if (--busy == 0) {
                busy.notify_one();
            }
        }
    }

    /// Runs of neighbouring tasks that shrink towards the end: long streams through memory, and
    /// little waiting for the last worker.
    void take_tasks(std::int32_t worker) {
        const Index shares = 2 * (std::ssize(workers) + 1);
        Index first = next.load();
        while (first < count) {
            const Index last = first + std::max<Index>(1, (count - first) / shares);
            if (next.compare_exchange_weak(first, last)) {
                for (; first < last; ++first) {
                    task(data, first, worker);
                }
            }
        }
    }

    Task task = nullptr;
    void* data = nullptr;
    Index count = 0;
    std::atomic<Index> next = 0;
    std::atomic<std::uint32_t> round = 0;
    std::atomic<std::int32_t> busy = 0;
    std::vector<std::jthread> workers;  // Last, so that they are joined first.
};

ThreadPool::ThreadPool(Index threads) : threads_(std::max<Index>(1, threads)) {}

ThreadPool::~ThreadPool() = default;

void ThreadPool::run(Index count, Task task, void* data) {
    if (threads_ == 1 || count <= 1) {
        for (Index i = 0; i < count; ++i) {
            task(data, i, 0);
        }
        return;
    }
    if (!crew_) {
        crew_ = std::make_unique<Crew>(threads_);
    }
    crew_->task = task;
    crew_->data = data;
    crew_->count = count;
    crew_->next = 0;
    crew_->busy = static_cast<std::int32_t>(threads_ - 1);
    crew_->announce();
    crew_->take_tasks(0);
    while (const std::int32_t left = crew_->busy.load()) {
        wait_for_change(crew_->busy, left);
    }
}

}  // namespace phisd
