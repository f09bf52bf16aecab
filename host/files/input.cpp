#include "files/input.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <phisd/core/status.hpp>

#include <cstring>

#include "files/array.hpp"

namespace phisd::host {

InputFile::InputFile(std::filesystem::path path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ < 0) {
        fail();
    }
}

InputFile::~InputFile() { close(descriptor_); }

void InputFile::fail() const {
    throw BadInput(fmt::format("cannot read {}: {}", path_.string(), std::strerror(errno)));
}

std::uint64_t InputFile::size() const {
    struct stat status {};
    return fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

std::size_t InputFile::read(std::span<std::byte> bytes) {
    std::size_t done = 0;
    while (done < bytes.size()) {
        const ssize_t count = ::read(descriptor_, bytes.data() + done, bytes.size() - done);
        if (count == 0) {
            break;
        }
        if (count < 0 && errno != EINTR) {
            fail();
        }
        done += std::max<ssize_t>(count, 0);
    }
    return done;
}

void InputFile::skip(std::uint64_t bytes) {
    if (lseek(descriptor_, static_cast<off_t>(bytes), SEEK_CUR) < 0) {
        fail();
    }
}

std::shared_ptr<const char> InputFile::map() const {
    const std::size_t length = size();
    void* address = mmap(nullptr, length, PROT_READ, MAP_PRIVATE, descriptor_, 0);
    if (address == MAP_FAILED) {
        fail();
    }
    return {static_cast<const char*>(address),
            [address, length](const char* /*bytes*/) { munmap(address, length); }};
}

std::string read_file(const std::filesystem::path& path) {
    // A stream has no size to check beforehand, and one such as /dev/zero has no end.
    constexpr std::size_t longest_stream = std::size_t{1} << 30;
    InputFile file(path);
    std::string bytes(file.size() + 1, '\0');
    std::size_t done = 0;
    while ((done += file.read(std::as_writable_bytes(std::span(bytes).subspan(done)))) ==
           bytes.size()) {
        if (done >= longest_stream) {
            throw BadInput(path.string() + " is a stream of over 1 GiB; save it as a file");
        }
        bytes.resize(2 * done);
    }
    bytes.resize(done);
    return bytes;
}

Array read_array(const std::filesystem::path& file, Expected expected) {
    const std::string bytes = read_file(file);
    return bytes.starts_with(npy_magic) ? parse_npy(bytes, file.string())
                                        : parse_table(bytes, file.string(), expected);
}

std::optional<Array> read_npy_slice(const std::filesystem::path& file, Slice slice) {
    std::error_code shown_by_reading;
    if (!std::filesystem::is_regular_file(file, shown_by_reading) ||
        std::filesystem::is_empty(file)) {
        return std::nullopt;
    }
    const InputFile input(file);
    const std::shared_ptr<const char> mapping = input.map();
    const std::string_view bytes(mapping.get(), input.size());
    return bytes.starts_with(npy_magic) ? std::optional(parse_npy(bytes, file.string(), slice))
                                        : std::nullopt;
}

}  // namespace phisd::host
