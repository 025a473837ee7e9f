// The unit in which a task's answer travels to rank 0. A large answer comes a page at a time, as
// the client takes it, so that no rank holds all of it.
#pragma once

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "storage/ids.hpp"

namespace coppice::worker {

/// Where the text of a cut node belongs. No one slice has it, so the coordinator fetches a piece
/// from each.
struct Splice {
  std::uint64_t offset = 0;
  storage::DocumentLabel left = 0;
  storage::DocumentLabel right = 0;

  static auto fields(auto& self) { return std::tie(self.offset, self.left, self.right); }
};

/// A run of one task's items, as they will be written.
struct Page {
  std::string bytes;
  std::uint64_t items = 0;
  std::vector<std::uint64_t> ends;  // of each item; kept only for a query with a limit
  std::vector<Splice> splices;
  bool more = false;  // the task has items after these
  // These two are for a stage of an XQuery.
  std::string failure;             // the encoded error that follows the items, if one does
  bool needs_coordinator = false;  // the task needs other segments, so rank 0 must run it

  static auto fields(auto& self) {
    return std::tie(self.bytes, self.items, self.ends, self.splices, self.more, self.failure,
                    self.needs_coordinator);
  }
};

}  // namespace coppice::worker
