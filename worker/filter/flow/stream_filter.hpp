// The entry to the stream filter for `coppice filter`. It connects a `Batcher`, a `Schedule` and a
// `Matcher` for each thread.
#pragma once

#include <memory>
#include <thread>
#include <vector>

#include "worker/filter/flow/batcher.hpp"
#include "worker/filter/flow/printer.hpp"
#include "worker/filter/flow/schedule.hpp"
#include "worker/filter/match/match_options.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::worker::filter {

struct FilterOptions {
  MatchOptions matching;
  Report report = Report::items;
  /// The number of threads that match, beside the one that reads. With 1, the one that reads does
  /// everything.
  unsigned threads = 1;
  std::size_t batch_bytes = std::size_t{64} << 10;
};

/// What `--stats` reports, summed over the threads.
struct FilterFigures {
  std::uint64_t source_bytes = 0;
  std::uint64_t results = 0;
  std::uint64_t peak_buffer_bytes = 0;
  Dfa::Figures automata;
  xpath::Observations observed;
};

/// Standing queries over the events of one reader: reading, matching and writing overlap, and the
/// text comes out in the order of the documents. One thread calls all the methods.
class StreamFilter {
 public:
  /// `subscriptions` must outlive this, and may be changed after a `drain`. `write` is called by
  /// one thread at a time.
  StreamFilter(const Subscriptions& subscriptions, FilterOptions options, Schedule::Write write);
  ~StreamFilter();

  /// Its events may rethrow the failure of a matcher or of `write`, which ends the filter.
  Batcher& input() { return batcher_; }
  /// Discards a document that is still open, and returns when every result is written.
  void drain();

  // After a `drain`.
  /// For `Report::counts`: each subscription's results since the last call.
  Counts take_counts();
  FilterFigures figures() const;

 private:
  class MatchThread;

  const Subscriptions* subscriptions_;
  FilterOptions options_;
  Schedule schedule_;
  Batcher batcher_;
  std::vector<std::unique_ptr<MatchThread>> matchers_;
  std::vector<std::jthread> threads_;
};

}  // namespace coppice::worker::filter
