// Writing files so that each is either whole or as it was. Every failure, a full disk included, is
// a BadInput that names the file.
#pragma once

#include <bit>
#include <filesystem>
#include <functional>
#include <string_view>

#include "files/array.hpp"

namespace phisd::host {

static_assert(std::endian::native == std::endian::little,
              "doubles are stored as they are in memory");

/// Passes a whole vector to `take`, in order, given the part of it that this process holds.
using Slices = std::function<void(In own, const std::function<void(In)>& take)>;

inline void unsliced(In whole, const std::function<void(In)>& take) { take(whole); }

/// Writes beside `path`, and takes its place on `commit`. Without that it leaves nothing behind.
class AtomicFile {
public:
    explicit AtomicFile(std::filesystem::path path);
    ~AtomicFile();
    AtomicFile(const AtomicFile&) = delete;
    AtomicFile& operator=(const AtomicFile&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

    void write(std::string_view bytes);
    void write(ConstBlock columns, const Slices& slices = unsliced);
    /// Brings the contents onto the disk, where a lack of space may first show.
    void close();
    void commit();

private:
    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    std::filesystem::path partial_;  ///< Empty once committed.
    int descriptor_;
};

/// Makes the folder's new names last through a power cut, where the system can.
void sync_folder(const std::filesystem::path& folder);

/// False, with errno set, if not all could be written.
bool write_all(int descriptor, std::string_view bytes);

}  // namespace phisd::host
