// The folder of --out.
#pragma once

#include <list>

#include "files/output.hpp"

namespace phisd::host {

/// Files are added one by one and appear together on `commit`, so a full disk leaves the earlier
/// results as they were. Failures are BadInput.
class OutputFolder {
public:
    /// Creates and locks it. Refuses one that holds an earlier run, unless it may `replace` that.
    OutputFolder(std::filesystem::path path, bool replace);
    /// Removes the folder if it was created here and is still empty.
    ~OutputFolder();
    OutputFolder(const OutputFolder&) = delete;
    OutputFolder& operator=(const OutputFolder&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

    /// Refuses to go on if a file of that name would be replaced without leave.
    void guard(std::string_view name) const;

    /// `name` may lie in a subfolder. Close the file if many follow.
    AtomicFile& add(const std::string& name);
    void add(const std::string& name, std::string_view bytes);
    /// A float64 .npy file.
    void add(const std::string& name, const Shape& shape, ConstBlock values,
             const Slices& slices = unsliced);

    /// Puts the files in place, the last added only when all others are on the disk. Removes what
    /// is left of an earlier run: the usual names and those in `earlier`, unless among `inputs`.
    void commit(std::vector<std::string> earlier, const std::vector<std::filesystem::path>& inputs);
    /// Forgets the files added since the last commit.
    void discard() { pending_.clear(); }

private:
    void lock();

    std::filesystem::path path_;
    bool replace_;
    bool created_ = false;
    int lock_ = -1;
    std::list<AtomicFile> pending_;
};

}  // namespace phisd::host
