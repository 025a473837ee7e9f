#include "coordinator/experiment/trial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "base/first_failure.hpp"
#include "base/stopwatch.hpp"
#include "coordinator/load/loader.hpp"

namespace coppice::coordinator::experiment {
namespace {

/// The share of a full timing that is enough to rank one query.
constexpr double kRankingShare = 0.03;

/// Deals queries to any number of threads, in whole passes until the time is up.
class Passes {
 public:
  Passes(std::span<const Query> queries, double seconds) : queries_(queries), seconds_(seconds) {}

  const Query* next() {
    const std::lock_guard lock(mutex_);
    const std::size_t index = dealt_ % queries_.size();
    if (index == 0 && dealt_ > 0 && watch_.seconds() >= seconds_) return nullptr;
    ++dealt_;
    return &queries_[index];
  }

  double count() const {
    return static_cast<double>(dealt_) / static_cast<double>(queries_.size());
  }
  double seconds() const { return watch_.seconds(); }

 private:
  std::span<const Query> queries_;
  double seconds_;
  Stopwatch watch_;
  std::mutex mutex_;
  std::size_t dealt_ = 0;
};

}  // namespace

double Timing::busiest_worker() const { return std::ranges::max(workers); }
double Timing::all_workers() const { return std::accumulate(workers.begin(), workers.end(), 0.0); }
double Timing::projected() const { return std::max(busiest_worker(), coordinator); }

Trial::Trial(Scratch& scratch, const Options& options, const Subject& subject, unsigned workers)
    : options_(&options),
      subject_(&subject),
      workers_(workers),
      folder_(scratch.fresh_database(workers)),
      database_(connect()) {}

http::RemoteDatabase Trial::connect() const {
  return http::RemoteDatabase([folder = folder_] {
    if (FileDescriptor socket = folder.connect()) return socket;
    throw Error(ErrorCode::unavailable, "the experiment's cluster has stopped",
                "If memory ran out, try fewer workers or less data.");
  });
}

void Trial::load(std::uint64_t segment_bytes) {
  const LoadSummary loaded =
      database_.load(fmt::format("copy-{}", ++copies_), [&](const http::BodySink& send) {
        write_load_stream(subject_->inputs, {segment_bytes, options_->reading}, send,
                          [](std::uint64_t) {});
      });
  if (loaded.documents > 0) return;
  throw Error(ErrorCode::bad_input, "there is no XML in " + subject_->origin,
              "Name XML files, or folders or archives that hold some.");
}

PlacementReport Trial::place(Strategy strategy) {
  database_.clear_workload();
  // The baselines go by bytes, and would profile a workload for nothing.
  if (strategy == Strategy::gmx) database_.add_workload(subject_->queries);
  return database_.rebalance({.strategy = strategy, .algorithm = options_->algorithm});
}

Query Trial::query(std::size_t index, Shipping shipping) const {
  return {.xpath = subject_->queries[index],
          .algorithm = options_->algorithm,
          .shipping = shipping,
          .format = worker::Format::count};
}

Timing Trial::measure(std::span<const Query> queries, Referee& referee, const std::string& method) {
  const std::string setting = fmt::format("{} at a cluster size of {}", method, workers_);
  for (const worker::Format format : {worker::Format::xml, worker::Format::count}) {
    for (Query checked : queries) {
      checked.format = format;
      Digest digest;
      database_.query(checked, digest);
      referee.check(checked, digest.value(), setting);
    }
  }
  return time(queries, options_->seconds);
}

std::vector<std::size_t> Trial::costliest(std::size_t count) {
  std::vector<std::size_t> indexes(subject_->queries.size());
  std::iota(indexes.begin(), indexes.end(), 0);
  if (indexes.size() <= count) return indexes;
  std::vector<double> costs;
  for (const std::size_t index : indexes) {
    const Query alone = query(index, Shipping::off);
    time({&alone, 1}, 0);  // warms the cache
    costs.push_back(time({&alone, 1}, options_->seconds * kRankingShare).all_workers());
  }
  std::ranges::sort(indexes, std::greater(), [&](std::size_t index) { return costs[index]; });
  indexes.resize(count);
  std::ranges::sort(indexes);
  return indexes;
}

Timing Trial::time(std::span<const Query> queries, double seconds) {
  const Status before = database_.status();
  Passes passes(queries, seconds);
  FirstFailure failure;
  const auto ask = [&] {
    http::RemoteDatabase client = connect();
    NoOutput output;
    while (const Query* next = passes.next()) client.query(*next, output);
  };
  {
    std::vector<std::jthread> jobs;
    while (jobs.size() < options_->jobs) jobs.emplace_back([&] { failure.attempt(ask); });
  }
  failure.rethrow();
  Timing timing{.wall = passes.seconds() / passes.count()};
  const Status after = database_.status();
  timing.coordinator =
      (after.coordinator_cpu_seconds - before.coordinator_cpu_seconds) / passes.count();
  for (std::size_t worker = 0; worker < after.workers.size(); ++worker) {
    timing.workers.push_back(
        (after.workers[worker].cpu_seconds - before.workers[worker].cpu_seconds) / passes.count());
  }
  return timing;
}

}  // namespace coppice::coordinator::experiment
