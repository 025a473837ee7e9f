#include <bit>
#include <cstring>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "xpath/strings.hpp"

namespace coppice::xpath {
namespace {

constexpr std::size_t kAbsent = std::string_view::npos;

/// The C library's search, which takes linear time on any input.
std::size_t find_from(std::string_view text, std::string_view part, std::size_t from) {
  const void* hit = memmem(text.data() + from, text.size() - from, part.data(), part.size());
  if (hit == nullptr) return kAbsent;
  return static_cast<std::size_t>(static_cast<const char*>(hit) - text.data());
}

#ifdef __SSE2__

constexpr std::size_t kLanes = sizeof(__m128i);

/// Tests 16 places at once for the first, middle and last bytes of a part, after Muła's
/// "SIMD-friendly algorithms for substring searching".
class Probe {
 public:
  explicit Probe(std::string_view part)
      : middle_at_(part.size() / 2),
        last_at_(part.size() - 1),
        first_(_mm_set1_epi8(part.front())),
        middle_(_mm_set1_epi8(part[middle_at_])),
        last_(_mm_set1_epi8(part.back())) {}

  /// Bit i is set if the part may start at `text + i`.
  unsigned candidates(const char* text) const {
    const __m128i ends = _mm_and_si128(equal(text, first_), equal(text + last_at_, last_));
    return static_cast<unsigned>(
        _mm_movemask_epi8(_mm_and_si128(ends, equal(text + middle_at_, middle_))));
  }

 private:
  static __m128i equal(const char* text, __m128i byte) {
    return _mm_cmpeq_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(text)), byte);
  }

  std::size_t middle_at_;
  std::size_t last_at_;
  __m128i first_;
  __m128i middle_;
  __m128i last_;
};

/// `part` must be able to start at `kLanes` places or more.
std::size_t find_vectorised(std::string_view text, std::string_view part) {
  const Probe probe(part);
  const std::size_t last_block = text.size() - part.size() + 1 - kLanes;
  std::size_t compared = 0;
  for (std::size_t at = 0;; at += kLanes) {
    unsigned candidates = 0;
    while (at < last_block && (candidates = probe.candidates(text.data() + at)) == 0) at += kLanes;
    if (at >= last_block) {
      at = last_block;
      candidates = probe.candidates(text.data() + at);
    }
    for (; candidates != 0; candidates &= candidates - 1) {
      const std::size_t start = at + static_cast<std::size_t>(std::countr_zero(candidates));
      if (std::memcmp(text.data() + start, part.data(), part.size()) == 0) return start;
      compared += part.size();
    }
    if (at == last_block) return kAbsent;
    // Repetitive text makes most places candidates, and checking them all would be quadratic.
    if (compared > 4 * at + 1024) return find_from(text, part, at);
  }
}

#endif

}  // namespace

std::size_t find(std::string_view text, std::string_view part) {
  if (part.empty()) return 0;
  if (part.size() > text.size()) return kAbsent;
  if (part.size() == 1) return text.find(part.front());
#ifdef __SSE2__
  if (text.size() - part.size() + 1 >= kLanes) return find_vectorised(text, part);
  return text.find(part);
#else
  return find_from(text, part, 0);
#endif
}

}  // namespace coppice::xpath
