#include "files/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <set>

#include "files/checkpoint.hpp"

namespace phisd::host {
namespace {

namespace fs = std::filesystem;

constexpr std::array<std::string_view, 14> result_names{
    "result.json", "landscape.json", "starts.json",   "x.npy",
    "modes.npy",   "history.csv",    "x.vti",         "settings.ini",
    "report.html", "starts.csv",     "landscape.dot", "descent_direction.npy",
    "path.json",   "branch.json"};

}  // namespace

OutputFolder::OutputFolder(fs::path path, bool replace)
    : path_(std::move(path)), replace_(replace) {
    std::error_code error;
    fs::path existing = path_;
    while (existing.has_relative_path() && !fs::exists(existing, error)) {
        existing = existing.parent_path();
    }
    created_ = fs::create_directories(path_, error);
    if (error) {
        throw BadInput(fmt::format("cannot create the folder {}: {}; choose another --out",
                                   path_.string(), error.message()));
    }
    for (fs::path made = path_; made != existing; made = made.parent_path()) {
        sync_folder(made.parent_path());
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

void OutputFolder::commit(std::vector<std::string> earlier, const std::vector<fs::path>& inputs) {
    std::set<fs::path> written;
    std::set<fs::path> folders{path_};
    for (AtomicFile& file : pending_) {
        file.close();
        written.insert(file.path());
        folders.insert(file.path().parent_path());
    }
    for (; pending_.size() > 1; pending_.pop_front()) {
        pending_.front().commit();
    }
    // The results that list the others go last, so that a run that is killed here leaves no orphan.
    earlier.insert(earlier.end(), result_names.begin(), result_names.end());
    for (const std::string& name : earlier) {
        const fs::path file = path_ / name;
        const auto is_file = [&](const fs::path& input) {
            std::error_code missing;
            return fs::equivalent(input, file, missing);
        };
        if (!written.contains(file) && std::ranges::none_of(inputs, is_file) &&
            unlink(file.c_str()) == 0 && fs::path(name).has_parent_path()) {
            folders.insert(file.parent_path());
            rmdir(file.parent_path().c_str());  // Only if it is empty.
        }
    }
    std::ranges::for_each(folders, sync_folder);
    for (; !pending_.empty(); pending_.pop_front()) {
        pending_.front().commit();
    }
    sync_folder(path_);
}

}  // namespace phisd::host
