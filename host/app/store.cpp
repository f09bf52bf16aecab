#include "app/store.hpp"

#include <exception>

#include "mpi/slices.hpp"

namespace phisd::host {

Store::Store(const std::filesystem::path& path, bool replace, double checkpoint_seconds)
    : folder_(path, replace), interval_(checkpoint_seconds) {
    const AtomicFile probe(file());
}

Store::~Store() {
    std::error_code none_there;
    if (provisional_ && std::uncaught_exceptions() > 0) {
        std::filesystem::remove(file(), none_there);
        std::filesystem::rename(set_aside(), file(), none_there);
    }
    std::filesystem::remove(set_aside(), none_there);
}

void Store::begin(const Texts& settings, const Snapshot* snapshot) {
    std::error_code none_there;
    std::filesystem::remove(set_aside(), none_there);
    std::filesystem::rename(file(), set_aside(), none_there);
    provisional_ = true;
    const Snapshot none;
    write_checkpoint(file(), settings, snapshot != nullptr ? *snapshot : none, ranks::each_slice);
}

bool Store::due() const { return std::chrono::steady_clock::now() - last_ >= interval_; }

void Store::save(const Texts& settings, const Snapshot& snapshot) {
    last_ = std::chrono::steady_clock::now();  // A failure waits its turn too.
    write_checkpoint(file(), settings, snapshot, ranks::each_slice);
    last_ = std::chrono::steady_clock::now();
    provisional_ = false;
}

}  // namespace phisd::host
