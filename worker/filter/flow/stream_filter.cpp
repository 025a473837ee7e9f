#include "worker/filter/flow/stream_filter.hpp"

#include "worker/filter/match/matcher.hpp"

namespace coppice::worker::filter {
namespace {

constexpr std::size_t kBatchesPerThread = 8;

}  // namespace

/// What one thread works with.
class StreamFilter::MatchThread {
 public:
  MatchThread(const Subscriptions& subscriptions, const FilterOptions& options, Schedule& schedule)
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
  xpath::Observations observed;

 private:
  void match(const Batch& batch) {
    const xpath::Observer observer(observed);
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
                 matchers_[0]->run_job();
                 schedule_.drain();
               }) {
  for (unsigned thread = 0; thread < options_.threads; ++thread) {
    matchers_.push_back(std::make_unique<MatchThread>(subscriptions, options_, schedule_));
  }
  if (matchers_.size() == 1) return;
  try {
    for (const std::unique_ptr<MatchThread>& thread : matchers_) {
      threads_.emplace_back([&thread] {
        while (thread->run_job()) {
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

Counts StreamFilter::take_counts() {
  Counts totals(subscriptions_->bound());
  for (const std::unique_ptr<MatchThread>& thread : matchers_) {
    const Counts counts = std::exchange(thread->printer.counts(), {});
    for (const SubscriptionId id : counts.ids()) totals[id] += counts[id];
  }
  return totals;
}

FilterFigures StreamFilter::figures() const {
  FilterFigures figures{.source_bytes = batcher_.source_bytes()};
  for (const std::unique_ptr<MatchThread>& thread : matchers_) {
    const Dfa::Figures& automaton = thread->matcher.automaton().figures();
    figures.observed += thread->observed;
    figures.results += thread->printer.results();
    figures.peak_buffer_bytes += thread->matcher.peak_bytes();
    figures.automata.states += automaton.states;
    figures.automata.peak_bytes += automaton.peak_bytes;
    figures.automata.shrinks += automaton.shrinks;
  }
  return figures;
}

}  // namespace coppice::worker::filter
