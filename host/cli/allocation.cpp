#include "cli/allocation.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace phisd::host {
namespace {

constexpr std::size_t page = 4096;
constexpr std::size_t huge_page = 512 * page;

/// Only a hint, so its failure does not matter.
void ask_for_huge_pages(void* memory, std::size_t bytes) {
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(memory) % page;
    madvise(static_cast<char*>(memory) - offset, bytes + offset, MADV_HUGEPAGE);
}

}  // namespace

void prepare_heap() {
#ifdef __GLIBC__
    // The heap is given this much and keeps it. Large blocks are mapped apart, and go back when
    // they are freed, since the gaps that they left would add a fifth to the peak.
    constexpr int heap_bytes = 6 * huge_page;
    mallopt(M_TRIM_THRESHOLD, 2 * heap_bytes);
    mallopt(M_MMAP_THRESHOLD, heap_bytes);
    if (void* heap = std::malloc(heap_bytes - page)) {
        ask_for_huge_pages(heap, heap_bytes - page);
        std::free(heap);
    }
    mallopt(M_MMAP_THRESHOLD, 2 * huge_page);
#endif
}

}  // namespace phisd::host

#ifndef __SANITIZE_ADDRESS__

// The plugins share these with the program. If they were inlined, GCC would see a mismatch.

[[gnu::noinline]] void* operator new(std::size_t bytes) {
    void* memory = std::malloc(bytes > 0 ? bytes : 1);
    if (memory == nullptr) {
        throw std::bad_alloc();
    }
    if (bytes >= phisd::host::huge_page) {
        phisd::host::ask_for_huge_pages(memory, bytes);
    }
    return memory;
}

[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
    std::free(memory);
}

#endif
