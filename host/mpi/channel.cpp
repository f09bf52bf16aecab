#include "channel.hpp"

#include <mpi.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <thread>

namespace phisd::host::ranks {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// Ranks that meet the same fault arrive within this time of each other.
constexpr auto meeting_time = 3s;
/// Enough for a message to reach any rank.
constexpr auto election_time = 1s;
/// A launcher has ended all ranks this long after an abort.
constexpr auto abort_time = 20s;

/// In doubles. MPI counts in 32 bits.
constexpr std::int64_t longest_message = std::int64_t{1} << 27;

int message_length(std::int64_t left) { return static_cast<int>(std::min(left, longest_message)); }

/// Polls without keeping a core busy. False if the time ran out.
template <class Done>
bool wait_until(Clock::time_point deadline, const Done& done) {
    while (!done()) {
        if (Clock::now() >= deadline) {
            return false;
        }
        std::this_thread::sleep_for(1ms);
    }
    return true;
}

class MpiChannel final : public Channel {
public:
    MpiChannel() {
        // Searches on several threads may call MPI through a plugin, which takes a lock to do so.
        int provided = 0;
        MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
        MPI_Comm_dup(MPI_COMM_WORLD, &work_);
        MPI_Comm_dup(MPI_COMM_WORLD, &ending_);
        MPI_Comm_rank(work_, &rank_);
        MPI_Comm_size(work_, &count_);
    }

    [[nodiscard]] int rank() const override { return rank_; }
    [[nodiscard]] int count() const override { return count_; }
    [[nodiscard]] std::int64_t communicator(bool world) const override {
        return MPI_Comm_c2f(world ? MPI_COMM_WORLD : MPI_COMM_SELF);
    }

    std::vector<std::string> gather(std::string_view own) override {
        std::vector<std::int64_t> left(count_);
        const std::int64_t length = std::ssize(own);
        MPI_Allgather(&length, 1, MPI_INT64_T, left.data(), 1, MPI_INT64_T, work_);
        std::vector<std::string> all(count_);
        std::vector<int> counts(count_);
        std::vector<int> starts(count_);
        while (std::ranges::max(left) > 0) {  // In rounds, since MPI counts in 32 bits.
            int total = 0;
            for (int r = 0; r < count_; ++r) {
                counts[r] = static_cast<int>(std::min<std::int64_t>(left[r], INT_MAX - total));
                starts[r] = total;
                total += counts[r];
                left[r] -= counts[r];
            }
            std::string round(total, '\0');
            MPI_Allgatherv(own.data() + all[rank_].size(), counts[rank_], MPI_BYTE, round.data(),
                           counts.data(), starts.data(), MPI_BYTE, work_);
            for (int r = 0; r < count_; ++r) {
                all[r].append(round, starts[r], counts[r]);
            }
        }
        return all;
    }

    void send_to_leader(std::span<const double> values) override {
        const std::int64_t length = std::ssize(values);
        MPI_Send(&length, 1, MPI_INT64_T, 0, 0, work_);
        for (std::int64_t done = 0; done < length; done += longest_message) {
            MPI_Send(&values[done], message_length(length - done), MPI_DOUBLE, 0, 0, work_);
        }
    }

    std::vector<double> receive_from(int sender) override {
        std::int64_t length = 0;
        MPI_Recv(&length, 1, MPI_INT64_T, sender, 0, work_, MPI_STATUS_IGNORE);
        std::vector<double> values(length);
        for (std::int64_t done = 0; done < length; done += longest_message) {
            MPI_Recv(&values[done], message_length(length - done), MPI_DOUBLE, sender, 0, work_,
                     MPI_STATUS_IGNORE);
        }
        return values;
    }

    bool meet(bool failed) override {
        MPI_Request barrier = MPI_REQUEST_NULL;
        MPI_Ibarrier(ending_, &barrier);
        const bool met =
            wait_until(failed ? Clock::now() + meeting_time : Clock::time_point::max(), [&] {
                int done = 0;
                MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
                return done != 0;
            });
        if (!met) {
            yield_to_lower_ranks();
            return false;
        }
        // A latecomer may pass the barrier after another rank gave up. Its next `gather` then
        // waits until that rank aborts.
        work_ = ending_;
        return true;
    }

    void close() override { MPI_Finalize(); }
    void abort(int exit_code) override { MPI_Abort(MPI_COMM_WORLD, exit_code); }

private:
    /// Tells the higher ranks of this one's failure, and listens for a lower one's.
    void yield_to_lower_ranks() const {
        for (int higher = rank_ + 1; higher < count_; ++higher) {
            MPI_Request request = MPI_REQUEST_NULL;
            MPI_Isend(nullptr, 0, MPI_BYTE, higher, 0, ending_, &request);
            MPI_Request_free(&request);
        }
        const auto outranked = [&] {
            int found = 0;
            MPI_Iprobe(MPI_ANY_SOURCE, 0, ending_, &found, MPI_STATUS_IGNORE);
            return found != 0;
        };
        if (wait_until(Clock::now() + election_time, outranked)) {
            std::this_thread::sleep_for(abort_time);
        }
    }

    MPI_Comm work_ = MPI_COMM_NULL;
    MPI_Comm ending_ = MPI_COMM_NULL;  ///< Apart, since others may be waiting on `work_`.
    int rank_ = 0;
    int count_ = 1;
};

}  // namespace
}  // namespace phisd::host::ranks

extern "C" [[gnu::visibility("default")]] phisd::host::ranks::Channel* phisd_open_channel_1() {
    static phisd::host::ranks::MpiChannel channel;
    return &channel;
}
