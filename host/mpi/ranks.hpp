// The processes of a run under mpirun or srun. A plain run is rank 0 of 1, and never loads MPI.
// "Collective" means that every rank must make the call, on its main thread.
#pragma once

#include <phisd/core/block.hpp>
#include <phisd/core/status.hpp>

#include <filesystem>
#include <functional>
#include <optional>

namespace phisd::host::ranks {

/// Starts MPI if a launcher started several processes. `plugins` is the bundled plugins' folder,
/// and is only asked for then. Throws BadInput if MPI is missing.
void join(const std::function<std::filesystem::path()>& plugins);

Index rank();
Index count();
/// Whether this is the rank that prints and owns --out. It is known even if `join` fails.
inline bool leads() { return rank() == 0; }

/// For plugins: all ranks if they `share` one state, else this one alone. Empty in a plain run.
std::optional<std::int64_t> communicator(bool share);

// The two ends of one transfer.
void send_to_leader(In values);
Vector receive_from(Index sender);

// These four are collective.

/// Every rank's bytes, in order.
std::vector<std::string> gather(std::string_view own);
bool any(bool flag);
/// Modulo 2^64.
std::uint64_t sum(std::uint64_t own);
/// Runs `body`, which is not collective. If it throws on some ranks, all throw the Error of the
/// one whose `order` is then least, or the lowest of them.
void together(const std::function<void()>& body, const Index& order = 0);

/// Ends this rank's part and returns the exit code, which is the same on all. `report` is called
/// on one rank, with the first `failure`. If a rank has failed and the others are not about to
/// end, it reports and stops them.
int leave(int exit_code, const std::optional<Error>& failure,
          const std::function<int(const Error&)>& report);

}  // namespace phisd::host::ranks
