#include "mpi/ranks.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "mpi/channel.hpp"

namespace phisd::host::ranks {
namespace {

Channel* channel = nullptr;
Index own_rank = 0;

struct Launch {
    Index rank = 0;
    Index count = 1;
};

/// From Open MPI's mpirun, MPICH's, or srun. A batch script's own shell has none of the counts.
Launch read_launch() {
    constexpr std::pair<const char*, const char*> variables[] = {
        {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
        {"PMI_RANK", "PMI_SIZE"},
        {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}};
    for (const auto& [rank_name, count_name] : variables) {
        const char* rank_text = std::getenv(rank_name);
        const char* count_text = std::getenv(count_name);
        if (rank_text != nullptr && count_text != nullptr) {
            return {std::strtol(rank_text, nullptr, 10), std::strtol(count_text, nullptr, 10)};
        }
    }
    return {};
}

template <class Value>
std::string bytes_of(const Value& value) {
    return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <class Value>
Value value_of(const std::string& bytes) {
    Value value{};
    std::memcpy(&value, bytes.data(), sizeof value);
    return value;
}

/// The failure of least `order`, and among those the lowest rank's. Collective.
std::optional<Error> first_failure(const std::optional<Error>& own, Index order) {
    struct Head {
        Index order;
        Index status;
    };
    std::optional<Error> first;
    Index least = 0;
    for (const std::string& bytes :
         gather(own ? bytes_of(Head{order, static_cast<Index>(own->status)}) + own->what() : "")) {
        if (!bytes.empty() && (!first || value_of<Head>(bytes).order < least)) {
            least = value_of<Head>(bytes).order;
            first.emplace(static_cast<Status>(value_of<Head>(bytes).status),
                          bytes.substr(sizeof(Head)));
        }
    }
    return first;
}

}  // namespace

void join(const std::function<std::filesystem::path()>& plugins) {
    const Launch launch = read_launch();
    if (launch.count <= 1 || std::getenv("PHISD_NO_MPI") != nullptr) {
        return;
    }
    own_rank = launch.rank;
    void* module = dlopen((plugins() / "host" / "mpi.so").c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* entry = module != nullptr ? dlsym(module, channel_entry) : nullptr;
    if (entry == nullptr) {
        throw BadInput(fmt::format(
            "{} processes were launched, but MPI cannot be loaded ({}); build phisd "
            "with MPI or install phisd-mpi, or set PHISD_NO_MPI=1 for runs that are independent",
            launch.count, dlerror()));
    }
    channel = reinterpret_cast<ChannelEntry>(entry)();
    if (channel->count() != launch.count) {
        throw BadInput(fmt::format(
            "{} processes were launched, but MPI sees {}; use the mpirun of the MPI that phisd was "
            "built with, or srun --mpi=pmix",
            launch.count, channel->count()));
    }
    own_rank = channel->rank();
}

Index rank() { return own_rank; }

Index count() { return channel != nullptr ? channel->count() : 1; }

std::optional<std::int64_t> communicator(bool share) {
    return channel != nullptr ? std::optional(channel->communicator(share)) : std::nullopt;
}

void send_to_leader(In values) { channel->send_to_leader(values); }

Vector receive_from(Index sender) { return channel->receive_from(static_cast<int>(sender)); }

std::vector<std::string> gather(std::string_view own) {
    return channel != nullptr ? channel->gather(own) : std::vector{std::string(own)};
}

bool any(bool flag) { return sum(flag ? 1 : 0) > 0; }

std::uint64_t sum(std::uint64_t own) {
    std::uint64_t total = 0;
    for (const std::string& bytes : gather(bytes_of(own))) {
        total += value_of<std::uint64_t>(bytes);
    }
    return total;
}

void together(const std::function<void()>& body, const Index& order) {
    if (count() == 1) {
        body();
        return;
    }
    std::optional<Error> own;
    try {
        body();
    } catch (const Error& error) {  // Any other exception ends the run, and `leave` sees to it.
        own = error;
    }
    if (const auto first = first_failure(own, order)) {
        if (first->status == Status::bad_input) {
            throw BadInput(first->what());
        }
        throw Error(first->status, first->what());
    }
}

int leave(int exit_code, const std::optional<Error>& failure,
          const std::function<int(const Error&)>& report) {
    if (channel == nullptr) {
        // If `join` failed, a launcher would stop the leader as soon as another rank had failed.
        return !leads() ? 0 : failure ? report(*failure) : exit_code;
    }
    if (!channel->meet(failure.has_value()) && failure) {
        channel->abort(
            report({failure->status, fmt::format("rank {}: {}", rank(), failure->what())}));
    }
    if (const auto first = first_failure(failure, 0); first && leads()) {
        exit_code = report(*first);
    }
    exit_code = static_cast<int>(sum(leads() ? exit_code : 0));
    channel->close();
    return exit_code;
}

}  // namespace phisd::host::ranks
