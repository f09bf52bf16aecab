#include "files/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "files/checkpoint.hpp"

namespace phisd::host {
namespace {

namespace fs = std::filesystem;

constexpr std::array<std::string_view, 11> result_names{
    "result.json", "landscape.json", "starts.json", "x.npy",      "modes.npy",    "history.csv",
    "x.vti",       "settings.ini",   "report.html", "starts.csv", "landscape.dot"};

}  // namespace

OutputFolder::OutputFolder(fs::path path, bool replace)
    : path_(std::move(path)), replace_(replace) {
    std::error_code error;
    created_ = fs::create_directories(path_, error);
    if (error) {
        throw BadInput(fmt::format("cannot create the folder {}: {}; choose another --out",
                                   path_.string(), error.message()));
    }
    for (const std::string_view name : result_names) {
        guard(name);
    }
    guard(checkpoint_name);
    lock();
}

OutputFolder::~OutputFolder() {
    discard();
    if (created_) {
        rmdir(path_.c_str());
    }
    if (lock_ >= 0) {
        close(lock_);
    }
}

/// The lock ends with the process, however that ends. A file system without locks goes unguarded.
void OutputFolder::lock() {
    lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock_ >= 0 && flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(lock_);
        throw BadInput(fmt::format(
            "another run is writing to {}; wait for it or choose another --out", path_.string()));
    }
}

void OutputFolder::guard(std::string_view name) const {
    std::error_code unreadable;
    const fs::file_status status = fs::symlink_status(path_ / name, unreadable);
    if (fs::is_directory(status)) {
        throw BadInput(fmt::format("cannot write {}: it is a folder; choose another --out",
                                   (path_ / name).string()));
    }
    if (!replace_ && fs::exists(status)) {
        throw BadInput(fmt::format(
            "{} already holds {}; replace it with --force, {}or choose another --out",
            path_.string(), name, has_checkpoint(path_) ? "go on with --resume, " : ""));
    }
}

AtomicFile& OutputFolder::add(const std::string& name) {
    std::error_code shown_by_open;
    fs::create_directories((path_ / name).parent_path(), shown_by_open);
    return pending_.emplace_back(path_ / name);
}

void OutputFolder::add(const std::string& name, std::string_view bytes) {
    AtomicFile& file = add(name);
    file.write(bytes);
    file.close();
}

void OutputFolder::add(const std::string& name, const Shape& shape, ConstBlock values,
                       const Slices& slices) {
    AtomicFile& file = add(name);
    file.write(npy_header(shape));
    file.write(values, slices);
    file.close();
}

void OutputFolder::commit() {
    for (AtomicFile& file : pending_) {
        file.close();
    }
    for (const std::string_view name : result_names) {
        if (std::none_of(pending_.begin(), pending_.end(),
                         [&](const AtomicFile& file) { return file.path() == path_ / name; })) {
            unlink((path_ / name).c_str());
        }
    }
    for (AtomicFile& file : pending_) {
        file.commit();
    }
    pending_.clear();
    fsync(lock_);  // Makes the new names last through a power cut, where the system can.
}

}  // namespace phisd::host
