// All that the host asks of MPI. It is implemented in a module that is built with the host, and is
// no part of the plugin ABI.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace phisd::host::ranks {

class Channel {
public:
    virtual ~Channel() = default;

    [[nodiscard]] virtual int rank() const = 0;
    [[nodiscard]] virtual int count() const = 0;
    /// MPI_COMM_WORLD or MPI_COMM_SELF, as PHISD_MPI hands it to plugins.
    [[nodiscard]] virtual std::int64_t communicator(bool world) const = 0;

    /// Every rank's bytes, in order, on every rank.
    virtual std::vector<std::string> gather(std::string_view own) = 0;

    // The two ends of one transfer to rank 0.
    virtual void send_to_leader(std::span<const double> values) = 0;
    virtual std::vector<double> receive_from(int sender) = 0;

    /// Says that this rank's run is over, and waits for the others to say so; for ever unless it
    /// has `failed`. If they do, `gather` works again, whatever was under way. If not, this returns
    /// false on the lowest of the failed ranks, and the rest wait for it to `abort`.
    virtual bool meet(bool failed) = 0;

    /// Ends MPI, after a meeting.
    virtual void close() = 0;
    /// Ends every rank.
    virtual void abort(int exit_code) = 0;
};

/// The module's one export. It starts MPI; the channel lives as long as the process.
inline constexpr const char* channel_entry = "phisd_open_channel_1";
using ChannelEntry = Channel* (*)();

}  // namespace phisd::host::ranks
