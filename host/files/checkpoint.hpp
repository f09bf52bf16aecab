// A versioned, checksummed file of named texts and arrays. docs/files.md gives the layout.
#pragma once

#include <phisd/core/result.hpp>

#include "files/output.hpp"

namespace phisd::host {

inline constexpr std::string_view checkpoint_name = "checkpoint.phisd";

using Texts = std::map<std::string, std::string>;

/// What one of several processes reads of the vectors, and how they add up their checksums.
struct Share {
    Slice rows;
    std::function<std::uint64_t(std::uint64_t own)> sum = [](std::uint64_t own) { return own; };
};

bool has_checkpoint(const std::filesystem::path& folder);

/// Atomic.
void write_checkpoint(const std::filesystem::path& file, const Texts& texts,
                      const Snapshot& snapshot, const Slices& slices);

// Both throw BadInput for a file that is damaged or too new.
Snapshot read_checkpoint_snapshot(const std::filesystem::path& file, const Share& share);
Texts read_checkpoint_texts(const std::filesystem::path& file);

}  // namespace phisd::host
