#include "mpi/queue.hpp"

#include <mutex>
#include <utility>

#include "mpi/ranks.hpp"

namespace phisd::host::ranks {
namespace {

/// Each answer follows its length.
std::string pack_answers(const std::vector<Vector>& answers) {
    std::string bytes;
    for (const Vector& answer : answers) {
        const std::size_t length = answer.size();
        bytes.append(reinterpret_cast<const char*>(&length), sizeof length);
        bytes.append(reinterpret_cast<const char*>(answer.data()), length * sizeof(double));
    }
    return bytes;
}

Vector take_answer(std::string_view& bytes) {
    std::size_t length = 0;
    bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(&length), sizeof length));
    Vector answer(length);
    bytes.remove_prefix(
        bytes.copy(reinterpret_cast<char*>(answer.data()), length * sizeof(double)));
    return answer;
}

class RankQueue final : public WorkQueue {
public:
    explicit RankQueue(std::unique_ptr<WorkQueue> threads) : threads_(std::move(threads)) {}

    std::vector<Vector> map(Index jobs, const Job& job) override {
        std::vector<Vector> answers(jobs);
        Index sender = 0;
        for (const std::string& packed : gather(run_own(jobs, job))) {
            std::string_view bytes = packed;
            for (Index i = sender++; i < jobs; i += count()) {
                answers[i] = take_answer(bytes);
            }
        }
        return answers;
    }

    Pair& local() override { return threads_->local(); }
    bool any(bool flag) override { return ranks::any(flag); }

private:
    std::string run_own(Index jobs, const Job& job) {
        std::mutex mutex;
        Index first_failed = jobs;
        const Job own_job = [&](Index turn, Pair& pair) {
            const Index i = rank() + turn * count();
            try {
                return job(i, pair);
            } catch (...) {
                const std::scoped_lock lock(mutex);
                first_failed = std::min(first_failed, i);
                throw;
            }
        };
        const Index own_jobs = (jobs - rank() + count() - 1) / count();
        std::string packed;
        together([&] { packed = pack_answers(threads_->map(own_jobs, own_job)); }, first_failed);
        return packed;
    }

    std::unique_ptr<WorkQueue> threads_;
};

}  // namespace

std::unique_ptr<WorkQueue> make_queue(PairFactory factory, Index threads) {
    auto own = make_thread_queue(std::move(factory), threads);
    return count() > 1 ? std::make_unique<RankQueue>(std::move(own)) : std::move(own);
}

}  // namespace phisd::host::ranks
