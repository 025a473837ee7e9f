#include "worker/filter/flow/stream_filter.hpp"

#include "worker/filter/match/matcher.hpp"

namespace coppice::worker::filter {
namespace {

constexpr std::size_t kBatchesPerThread = 8;

}  // namespace

/// What one thread works with.
class StreamFilter::Lane {
 public:
  Lane(const Subscriptions& subscriptions, const FilterOptions& options, Schedule& schedule)
      : printer(subscriptions, options.matching.style, options.report,
                [this](std::string& text) { schedule_->spill(job_->turn, text); }),
        matcher(subscriptions, options.matching, printer),
        schedule_(&schedule) {}

  /// Returns false once there are no more jobs, or this one has failed.
  bool run_job() {
    job_ = schedule_->take(std::move(job_));
    if (!job_) return false;
    std::exception_ptr failure;
    try {
      match(job_->batch);
    } catch (...) {
      failure = std::current_exception();
    }
    schedule_->finish(job_->turn, printer.text(), failure);
    return !failure;
  }

  Printer printer;
  Matcher matcher;

 private:
  void match(const Batch& batch) {
    matcher.resume(batch.spine);
    batch.events.replay(matcher);
    if (batch.ending == Batch::Ending::pauses) matcher.settle();
    if (batch.ending == Batch::Ending::leaves) matcher.discard_document();
  }

  Schedule* schedule_;
  std::optional<Schedule::Job> job_;
};

StreamFilter::StreamFilter(const Subscriptions& subscriptions, FilterOptions options,
                           Schedule::Write write)
    : subscriptions_(&subscriptions),
      options_(std::move(options)),
      schedule_(kBatchesPerThread * options_.threads, std::move(write)),
      batcher_(subscriptions,
               {options_.batch_bytes, options_.threads > 1 && options_.report != Report::ids},
               [this](Batch& batch) {
                 schedule_.submit(batch);
                 if (!threads_.empty()) return;
                 lanes_[0]->run_job();
                 schedule_.drain();
               }) {
  for (unsigned lane = 0; lane < options_.threads; ++lane) {
    lanes_.push_back(std::make_unique<Lane>(subscriptions, options_, schedule_));
  }
  if (lanes_.size() == 1) return;
  try {
    for (const std::unique_ptr<Lane>& lane : lanes_) {
      threads_.emplace_back([&lane] {
        while (lane->run_job()) {
        }
      });
    }
  } catch (...) {
    schedule_.close();
    throw;
  }
}

StreamFilter::~StreamFilter() { schedule_.close(); }

void StreamFilter::drain() {
  batcher_.discard_document();
  batcher_.submit_documents();
  schedule_.drain();
}

std::vector<std::uint64_t> StreamFilter::take_counts() {
  std::vector<std::uint64_t> totals(subscriptions_->bound());
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    const std::vector<std::uint64_t> counts = std::exchange(lane->printer.counts(), {});
    for (std::size_t id = 0; id < counts.size(); ++id) totals[id] += counts[id];
  }
  return totals;
}

FilterFigures StreamFilter::figures() const {
  FilterFigures figures{.source_bytes = batcher_.source_bytes()};
  for (const std::unique_ptr<Lane>& lane : lanes_) {
    const Dfa::Figures& automaton = lane->matcher.automaton().figures();
    figures.results += lane->printer.results();
    figures.peak_buffer_bytes += lane->matcher.peak_bytes();
    figures.automata.states += automaton.states;
    figures.automata.peak_bytes += automaton.peak_bytes;
    figures.automata.shrinks += automaton.shrinks;
  }
  return figures;
}

}  // namespace coppice::worker::filter
