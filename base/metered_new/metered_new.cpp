// Keeps the meter of base/supervision.hpp. Counting in `new` and `delete` leaves no container,
// function or library out.

#include <malloc.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "base/supervision.hpp"

using coppice::meter;

#ifdef COPPICE_SANITIZER_ALLOCATES

// A sanitizer has its own `new`, and tells of each block. It cannot refuse one, so the work ends at
// its next checkpoint.

#include <sanitizer/allocator_interface.h>

namespace {

void on_allocate(const volatile void* /*block*/, std::size_t size) {
  if (meter.is_on) meter.held += size;
}

void on_release(const volatile void* block) {
  if (meter.is_on && __sanitizer_get_ownership(block) != 0) {
    meter.release(__sanitizer_get_allocated_size(block));
  }
}

[[maybe_unused]] const int kHooks =
    __sanitizer_install_malloc_and_free_hooks(on_allocate, on_release);

}  // namespace

#else

namespace {

/// A smaller block is never refused, since destructors and error paths need some. The next
/// checkpoint notices if they add up.
constexpr std::size_t kLeastRefused = std::size_t{256} << 10;

void* allocate(std::size_t size) noexcept {
  if (meter.is_on && size >= kLeastRefused &&
      size > meter.allowance - std::min(meter.held, meter.allowance)) {
    meter.has_refused = true;
    return nullptr;
  }
  void* block = std::malloc(std::max<std::size_t>(size, 1));
  if (meter.is_on) meter.held += ::malloc_usable_size(block);
  return block;
}

void* allocate_or_throw(std::size_t size) {
  if (void* block = allocate(size)) return block;
  throw std::bad_alloc();
}

void release(void* block) noexcept {
  if (meter.is_on) meter.release(::malloc_usable_size(block));
  std::free(block);
}

}  // namespace

void* operator new(std::size_t size) { return allocate_or_throw(size); }
void* operator new[](std::size_t size) { return allocate_or_throw(size); }
void* operator new(std::size_t size, const std::nothrow_t&) noexcept { return allocate(size); }
void* operator new[](std::size_t size, const std::nothrow_t&) noexcept { return allocate(size); }

void operator delete(void* block) noexcept { release(block); }
void operator delete[](void* block) noexcept { release(block); }
void operator delete(void* block, std::size_t) noexcept { release(block); }
void operator delete[](void* block, std::size_t) noexcept { release(block); }
void operator delete(void* block, const std::nothrow_t&) noexcept { release(block); }
void operator delete[](void* block, const std::nothrow_t&) noexcept { release(block); }

#endif
