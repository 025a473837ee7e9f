#include "coordinator/load/input_digests.hpp"

#define XXH_STATIC_LINKING_ONLY  // for the size of its state
#include <xxhash.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <optional>
#include <thread>
#include <unordered_set>

#include "base/first_failure.hpp"
#include "base/format.hpp"
#include "xml/bytes/file_source.hpp"
#include "xml/input_error.hpp"

namespace coppice::coordinator {
namespace {

/// A buffer of this size stays in the processor's cache between the read and the hash.
constexpr std::size_t kDigestBufferBytes = std::size_t{128} << 10;
constexpr std::size_t kDigestsPerRequest = 16384;

std::string digest_of(const xml::Input& input) {
  std::error_code failure;
  if (input.source != nullptr || input.path == xml::kStandardInput ||
      !std::filesystem::is_regular_file(input.path, failure)) {
    return {};
  }
  try {
    return DigestingSource(input).finish();
  } catch (const xml::InputError&) {
    return {};  // the reader meets the fault again, and knows whether to pass over it
  }
}

}  // namespace

struct DigestingSource::Parts {
  const xml::Input* input = nullptr;
  std::optional<xml::FileSource> file;  // opened by the first read, whose errors the reader handles
  XXH3_state_t state{};
};

DigestingSource::DigestingSource(const xml::Input& input) : parts_(std::make_unique<Parts>()) {
  parts_->input = &input;
  XXH3_128bits_reset(&parts_->state);
}

DigestingSource::~DigestingSource() = default;

std::size_t DigestingSource::read(std::span<char> buffer) {
  const xml::Input& input = *parts_->input;
  if (input.source == nullptr && !parts_->file) parts_->file.emplace(input.path, input.name);
  const std::size_t count =
      input.source != nullptr ? input.source->read(buffer) : parts_->file->read(buffer);
  XXH3_128bits_update(&parts_->state, buffer.data(), count);
  return count;
}

std::string DigestingSource::finish() {
  const auto buffer = std::make_unique_for_overwrite<char[]>(kDigestBufferBytes);
  while (read({buffer.get(), kDigestBufferBytes}) > 0) continue;
  const XXH128_hash_t hash = XXH3_128bits_digest(&parts_->state);
  return formatted("{:016x}{:016x}", hash.high64, hash.low64);
}

std::vector<std::string> digests_of(std::span<const xml::Input> inputs) {
  std::vector<std::string> digests(inputs.size());
  std::atomic<std::size_t> next = 0;
  FirstFailure failure;
  const auto work = [&] {
    failure.attempt([&] {
      for (std::size_t at = next++; at < inputs.size(); at = next++)
        digests[at] = digest_of(inputs[at]);
    });
  };
  {
    std::vector<std::jthread> threads;
    while (threads.size() + 1 <
           std::min<std::size_t>(inputs.size(), std::thread::hardware_concurrency())) {
      threads.emplace_back(work);
    }
    work();
  }
  failure.rethrow();
  return digests;
}

std::size_t drop_applied(std::vector<xml::Input>& inputs, std::vector<std::string>& digests,
                         const FindApplied& find_applied) {
  std::unordered_set<std::string> seen;
  for (std::span<const std::string> rest = digests; !rest.empty();) {
    const std::span<const std::string> some = rest.first(std::min(kDigestsPerRequest, rest.size()));
    for (std::string& digest : find_applied({some.begin(), some.end()}))
      seen.insert(std::move(digest));
    rest = rest.subspan(some.size());
  }
  std::vector<xml::Input> kept;
  std::vector<std::string> their_digests;
  for (std::size_t at = 0; at < inputs.size(); ++at) {
    if (!digests[at].empty() && !seen.insert(digests[at]).second) continue;
    kept.push_back(std::move(inputs[at]));
    their_digests.push_back(std::move(digests[at]));
  }
  const std::size_t dropped = inputs.size() - kept.size();
  inputs = std::move(kept);
  digests = std::move(their_digests);
  return dropped;
}

}  // namespace coppice::coordinator
