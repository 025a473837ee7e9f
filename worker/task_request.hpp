// What rank 0 sends with a job, and what it gets back. A request names a version of the manifest,
// a scan of it and a cursor. It lists only the exceptions, such as a task that runs on a replica.
#pragma once

#include <functional>
#include <vector>

#include "worker/manifest.hpp"

namespace coppice::worker {

/// A task that is spelled out, since the worker's manifest does not have it as it is to run.
struct ListedTask {
  Position position;
  Task task;

  static auto fields(auto& self) { return std::tie(self.position, self.task); }
};

/// A task that an earlier request left with more items to give.
struct ResumedTask {
  Position position;
  std::uint64_t items = 0;  // that it has given so far

  static auto fields(auto& self) { return std::tie(self.position, self.items); }
};

/// Asks for the resumed tasks, and then for those from `cursor` up to `end`, in order. All its
/// lists ascend by position.
struct TaskRequest {
  ManifestUpdate manifest;  // of version 0 if only listed tasks are wanted
  Scan scan;
  Position cursor;
  Position end = kEndPosition;
  std::vector<ResumedTask> resumed;
  std::vector<ListedTask> listed;
  std::vector<Position> excluded;  // the scan leaves these out, since they are listed somewhere
  // As in `Assignment`.
  std::uint64_t most_items = PageBounds::kNoLimit;
  std::uint64_t most_bytes = PageBounds::kNoLimit;

  static auto fields(auto& self) {
    return std::tie(self.manifest, self.scan, self.cursor, self.end, self.resumed, self.listed,
                    self.excluded, self.most_items, self.most_bytes);
  }
};

struct PlacedResult {
  Position position;
  storage::SegmentId segment{};  // the first that the task read
  TaskResult result;
  transport::Rank rank{};  // that ran it; rank 0 fills this in

  static auto fields(auto& self) { return std::tie(self.position, self.segment, self.result); }
};

struct TaskReply {
  bool lacks_manifest = false;  // if so, nothing has run
  /// Of the tasks that ran, in order. One that the scan found is left out if it has nothing to say.
  std::vector<PlacedResult> results;
  Position cursor;  // for the next request

  static auto fields(auto& self) {
    return std::tie(self.lacks_manifest, self.results, self.cursor);
  }
};

/// A request runs at most this many tasks, and lists at most this many.
constexpr std::size_t kTasksPerRequest = 1024;

/// Returns the results of a prefix of the tasks, as `Executor::run` does.
using RunAssignment = std::function<std::vector<TaskResult>(const Assignment&)>;

/// Builds the request's first tasks, and has them run. `measured` keeps every result.
TaskReply serve_request(TaskRequest request, const Manifest& manifest, bool measured,
                        const RunAssignment& run);

}  // namespace coppice::worker
