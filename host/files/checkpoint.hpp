// A versioned, checksummed file of named texts and arrays. docs/files.md gives the layout.
#pragma once

#include <phisd/core/result.hpp>

#include <filesystem>

namespace phisd::host {

inline constexpr std::string_view checkpoint_name = "checkpoint.phisd";

using Texts = std::map<std::string, std::string>;

struct Checkpoint {
    Texts texts;
    Snapshot snapshot;
};

bool has_checkpoint(const std::filesystem::path& folder);

/// Atomic.
void write_checkpoint(const std::filesystem::path& file, const Texts& texts,
                      const Snapshot& snapshot);

// Both throw BadInput for a file that is damaged or too new.
Checkpoint read_checkpoint(const std::filesystem::path& file);
/// Does not read the arrays.
Texts read_checkpoint_texts(const std::filesystem::path& file);

}  // namespace phisd::host
