// Reading files. Every failure is a BadInput that names the file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>

namespace phisd::host {

class InputFile {
public:
    explicit InputFile(std::filesystem::path path);
    ~InputFile();
    InputFile(const InputFile&) = delete;
    InputFile& operator=(const InputFile&) = delete;

    /// 0 for a pipe.
    [[nodiscard]] std::uint64_t size() const;
    /// Fills `bytes` from where the last call ended, and returns how many there were.
    std::size_t read(std::span<std::byte> bytes);
    void skip(std::uint64_t bytes);
    /// The whole file, of which only the pages that are looked at take memory. Not for a pipe.
    [[nodiscard]] std::shared_ptr<const char> map() const;

private:
    [[noreturn]] void fail() const;

    std::filesystem::path path_;
    int descriptor_;
};

/// All of a file or a pipe.
std::string read_file(const std::filesystem::path& path);

}  // namespace phisd::host
