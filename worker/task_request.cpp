#include "worker/task_request.hpp"

#include <algorithm>

namespace coppice::worker {
namespace {

/// A task on a segment with removals has a number for each document that is left, so a request
/// stops building tasks at this many.
constexpr std::size_t kOrdinalsPerRequest = std::size_t{1} << 20;

bool says_nothing(const TaskResult& result) {
  return result.page.items == 0 && result.page.bytes.empty() && !result.page.more &&
         result.page.failure.empty() && !result.page.needs_coordinator && result.paths.empty() &&
         std::ranges::all_of(result.shared, &FactRows::empty) && !result.observed.met_exponent &&
         !result.observed.met_long_integer && !result.observed.ordered_text;
}

/// The tasks of one request, with what its reply must say about each.
class RequestedTasks {
 public:
  RequestedTasks(TaskRequest& request, const Manifest& manifest)
      : assignment_{{}, request.most_items, request.most_bytes}, resumed_(request.resumed.size()) {
    auto listed = request.listed.begin();
    const auto is_listed = [&](Position position) {
      return listed != request.listed.end() && listed->position == position;
    };
    for (const auto& [position, items] : request.resumed) {
      add(position, false,
          is_listed(position) ? std::move(listed++->task)
                              : manifest.at({request.scan.collection, position})->task());
      assignment_.tasks.back().skip += items;
    }

    auto scanned = manifest.lower_bound({request.scan.collection, request.cursor});
    for (;;) {
      const bool is_over =
          scanned == manifest.end() || scanned->first.collection != request.scan.collection;
      rest_ = std::min({is_over ? kEndPosition : scanned->first.position, request.end,
                        listed == request.listed.end() ? kEndPosition : listed->position});
      if (rest_ == request.end || is_full()) return;
      if (is_listed(rest_)) {
        add(rest_, false, std::move(listed++->task));
        if (!is_over && scanned->first.position == rest_) ++scanned;
        continue;
      }
      const ManifestEntry& entry = *scanned->second;
      if (!std::ranges::binary_search(request.excluded, rest_) && request.scan.takes(entry)) {
        add(rest_, true, entry.task());
      }
      ++scanned;
    }
  }

  const Assignment& assignment() const { return assignment_; }

  TaskReply reply(std::vector<TaskResult> results, bool measured) const {
    const std::size_t first_unbegun = std::max(results.size(), resumed_);
    TaskReply reply{.cursor =
                        first_unbegun < places_.size() ? places_[first_unbegun].position : rest_};
    for (std::size_t i = 0; i < results.size(); ++i) {
      if (places_[i].is_scanned && !measured && says_nothing(results[i])) continue;
      reply.results.push_back(
          {places_[i].position, assignment_.tasks[i].parts[0].segment, std::move(results[i])});
    }
    return reply;
  }

 private:
  struct TaskPlace {
    Position position;
    bool is_scanned = false;
  };

  bool is_full() const {
    return places_.size() >= kTasksPerRequest || ordinals_ >= kOrdinalsPerRequest;
  }

  void add(Position position, bool is_scanned, Task task) {
    ordinals_ += task.ordinals.size();
    places_.push_back({position, is_scanned});
    assignment_.tasks.push_back(std::move(task));
  }

  Assignment assignment_;
  std::size_t resumed_;
  std::vector<TaskPlace> places_;
  std::size_t ordinals_ = 0;
  Position rest_;  // no task before it has been left out
};

}  // namespace

TaskReply serve_request(TaskRequest request, const Manifest& manifest, bool measured,
                        const RunAssignment& run) {
  const RequestedTasks tasks(request, manifest);
  if (tasks.assignment().tasks.empty()) return tasks.reply({}, measured);
  return tasks.reply(run(tasks.assignment()), measured);
}

}  // namespace coppice::worker
