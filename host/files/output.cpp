#include "files/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <phisd/core/status.hpp>

#include <cstring>
#include <utility>

namespace phisd::host {

AtomicFile::AtomicFile(std::filesystem::path path)
    : path_(std::move(path)),
      partial_(path_.parent_path() / ('.' + path_.filename().string() + ".partial")) {
    unlink(partial_.c_str());  // Left by a run that was killed.
    descriptor_ = open(partial_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0) {
        fail();
    }
}

AtomicFile::~AtomicFile() {
    if (descriptor_ >= 0) {
        ::close(descriptor_);
    }
    if (!partial_.empty()) {
        unlink(partial_.c_str());
    }
}

void AtomicFile::fail() const {
    throw BadInput(fmt::format("cannot write {}: {}", path_.string(), std::strerror(errno)));
}

void AtomicFile::write(std::string_view bytes) {
    if (!write_all(descriptor_, bytes)) {
        fail();
    }
}

void AtomicFile::write(ConstBlock columns, const Slices& slices) {
    for (Index j = 0; j < columns.cols; ++j) {
        slices(columns.col(j), [&](In values) {
            write(std::string_view(reinterpret_cast<const char*>(values.data()),
                                   values.size_bytes()));
        });
    }
}

void AtomicFile::close() {
    if (descriptor_ < 0) {
        return;
    }
    // EINVAL: the file system has no fsync.
    if ((fsync(descriptor_) != 0 && errno != EINVAL) ||
        ::close(std::exchange(descriptor_, -1)) != 0) {
        fail();
    }
}

void AtomicFile::commit() {
    close();
    if (rename(partial_.c_str(), path_.c_str()) != 0) {
        fail();
    }
    partial_.clear();
}

void sync_folder(const std::filesystem::path& folder) {
    const int descriptor =
        open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

bool write_all(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
        if (count < 0 && errno != EINTR) {
            return false;
        }
        bytes.remove_prefix(std::max<ssize_t>(count, 0));
    }
    return true;
}

}  // namespace phisd::host
