// What the client's half of a load has found when it split its inputs into records. Commands and
// routes report it, so that no record is dropped in silence.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/format.hpp"

namespace coppice::coordinator {

struct RecordTally {
  std::uint64_t changes = 0;      // the records and deletions that were sent
  std::uint64_t skipped = 0;      // by lenient reading
  std::string first_skipped;      // its place and its cause
  std::uint64_t first_input = 0;  // in which that one lies

  RecordTally& operator+=(const RecordTally& other) {
    if (other.skipped > 0 && (skipped == 0 || other.first_input < first_input)) {
      first_skipped = other.first_skipped;
      first_input = other.first_input;
    }
    changes += other.changes;
    skipped += other.skipped;
    return *this;
  }

  /// A line for standard error, or none if no record was skipped.
  std::vector<std::string> describe() const {
    if (skipped == 0) return {};
    return {skipped == 1
                ? "skipped 1 record: " + first_skipped
                : formatted("skipped {} records, the first at {}", skipped, first_skipped)};
  }
};

}  // namespace coppice::coordinator
