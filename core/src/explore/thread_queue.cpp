#include <phisd/core/work_queue.hpp>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

namespace phisd {

namespace {

class ThreadQueue final : public WorkQueue {
public:
    ThreadQueue(PairFactory factory, Index threads)
        : factory_(std::move(factory)), pool_(threads), pairs_(pool_.threads()) {}

    std::vector<Vector> map(Index count, const Job& job) override {
        std::vector<Vector> answers(count);
        std::vector<std::exception_ptr> errors(count);
        std::atomic<Index> next = 0;
        // Jobs differ widely in cost, so they are taken one at a time. They are taken in order, so
        // every job before one that throws has been started, and the rest need not be.
        auto work = [&](Index slot) {
            for (Index i = next++; i < count; i = next++) {
                try {
                    answers[i] = job(i, pair(slot));
                } catch (...) {
                    errors[i] = std::current_exception();
                    next = count;
                }
            }
        };
        const ThreadPool::Task run = [](void* data, Index slot, std::int32_t /*worker*/) {
            (*static_cast<decltype(work)*>(data))(slot);
        };
        pool_.run(std::min(count, pool_.threads()), run, &work);
        for (const std::exception_ptr& error : errors) {
            if (error) {
                std::rethrow_exception(error);
            }
        }
        return answers;
    }

    Pair& local() override { return pair(0); }

private:
    Pair& pair(Index slot) {
        if (!pairs_[slot].problem) {
            const std::scoped_lock lock(factory_mutex_);
            pairs_[slot] = factory_();
        }
        return pairs_[slot];
    }

    PairFactory factory_;
    std::mutex factory_mutex_;
    ThreadPool pool_;
    std::vector<Pair> pairs_;
};

}  // namespace

std::unique_ptr<WorkQueue> make_thread_queue(PairFactory factory, Index threads) {
    return std::make_unique<ThreadQueue>(std::move(factory), threads);
}

}  // namespace phisd
