// The digests of a keyed load's inputs, by which a file that has been applied before is known under
// any name. A digest is the XXH3-128 of the bytes as they lie on disk, in hexadecimal.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "xml/bytes/byte_stream.hpp"
#include "xml/input.hpp"

namespace coppice::coordinator {

/// Reads an input, and takes its digest on the way.
class DigestingSource final : public xml::ByteSource {
 public:
  /// `input` must outlive this.
  explicit DigestingSource(const xml::Input& input);
  ~DigestingSource() override;

  std::size_t read(std::span<char> buffer) override;
  /// Reads whatever is left, and returns the digest of it all.
  std::string finish();

 private:
  struct Parts;

  std::unique_ptr<Parts> parts_;
};

/// Reads the inputs on all cores. One that cannot be read twice, or at all, gets an empty digest.
std::vector<std::string> digests_of(std::span<const xml::Input> inputs);

/// Gives those of some digests that a collection has applied.
using FindApplied = std::function<std::vector<std::string>(std::vector<std::string>)>;

/// Drops the inputs, with their digests, that have been applied or that repeat an earlier one of
/// the list. Returns how many.
std::size_t drop_applied(std::vector<xml::Input>& inputs, std::vector<std::string>& digests,
                         const FindApplied& find_applied);

}  // namespace coppice::coordinator
