#pragma once

// The messages between the coordinator and a worker. A request is a `Verb`, a call number and the
// arguments below. Its reply is the call number, whether it succeeded, and the result or a
// `Failure`. All ranks run one program, so the encoding has no version.

#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "base/error.hpp"
#include "storage/block_store.hpp"

namespace coppice::worker {

enum class Verb : std::uint8_t {
  open,      // (stores) -> Greeting
  write,     // (store, segments) -> nothing
  erase,     // (store, segment ids) -> nothing
  read,      // (store, segment id, first block, count) -> blocks
  evaluate,  // (Job, Assignment) -> task results
  cancel,    // gives up the evaluation with this call number; no reply of its own
  stop,      // no reply
};

struct Greeting {
  int pid = 0;
  std::string host;
  unsigned threads = 0;
  std::vector<std::vector<storage::SegmentId>> segments;  // of each store

  static auto fields(auto& self) {
    return std::tie(self.pid, self.host, self.threads, self.segments);
  }
};

struct Failure {
  ErrorCode code = ErrorCode::internal;
  std::string message;
  std::string hint;

  static auto fields(auto& self) { return std::tie(self.code, self.message, self.hint); }
};

}  // namespace coppice::worker
