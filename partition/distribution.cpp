#include "partition/distribution.hpp"

#include <algorithm>
#include <iterator>
#include <utility>
#include "base/assert.hpp"
#include "partition/placement.hpp"

namespace coppice::partition {
namespace {

/// A change must lower a load by more than rounding does, or two could undo each other for ever.
constexpr double kGain = 1 - 1e-9;

}  // namespace

Distribution::Distribution(std::uint32_t workers, std::vector<double> request_costs,
                           PlacementSteps* steps)
    : workers_(workers, Worker{.uses = std::vector<std::uint32_t>(request_costs.size())}),
      request_costs_(std::move(request_costs)),
      steps_(steps) {
  COPPICE_ASSERT(workers > 0);
}

void Distribution::run(std::vector<Part> parts, std::span<const Refinement> refinements,
                       double tolerance) {
  for (std::size_t index = 0; index < parts.size(); ++index) {
    Worker& taker = workers_[static_cast<WorkerId>(index % workers_.size())];
    give(taker, std::move(parts[index]));
    record(PlacementStep::Action::deal, taker.parts.back(), nullptr, &taker);
  }
  for (Worker& worker : workers_) worker.settled = false;
  while (true) {
    double mean = 0;
    for (const Worker& worker : workers_) mean += worker.load;
    mean /= static_cast<double>(workers_.size());

    double squares = 0;
    Worker* heaviest = nullptr;
    for (Worker& worker : workers_) {
      squares += (worker.load - mean) * (worker.load - mean);
      if (!worker.settled && (heaviest == nullptr || worker.load > heaviest->load)) {
        heaviest = &worker;
      }
    }
    // No load is further from the mean than the root of `squares`.
    const double slack = tolerance * mean;
    if (squares <= slack * slack || heaviest == nullptr) return;
    if (!relieve(*heaviest, refinements, mean, slack)) heaviest->settled = true;
  }
}

void Distribution::pin() {
  for (Worker& worker : workers_) {
    std::ranges::move(worker.parts, std::back_inserter(worker.pinned));
    worker.parts.clear();
  }
}

void Distribution::unpin() {
  pin();
  for (Worker& worker : workers_) worker.parts.swap(worker.pinned);
}

bool Distribution::relieve(Worker& worker, std::span<const Refinement> refinements, double mean,
                           double slack) {
  if (redistribute(worker, lightest())) return true;
  if (worker.load <= mean + slack / 2) return false;
  for (std::size_t level = 0; level < refinements.size(); ++level) {
    // A part this small fits on the lightest worker as it is.
    if (refine(worker, refinements[level], level, slack / 4)) return true;
    if (level == 0 && redistribute_anywhere(worker, mean)) return true;
  }
  return false;
}

double Distribution::load_with(const Worker& worker, const Part& part) const {
  double load = worker.load + part.cost;
  for (const Part::Column& column : part.columns) {
    if (worker.uses[column.query] == 0) load += request_costs_[column.query];
  }
  return load;
}

double Distribution::load_without(const Worker& worker, const Part& part) const {
  double load = worker.load - part.cost;
  for (const Part::Column& column : part.columns) {
    if (worker.uses[column.query] == 1) load -= request_costs_[column.query];
  }
  return load;
}

void Distribution::give(Worker& worker, Part part) {
  worker.load = load_with(worker, part);
  for (const Part::Column& column : part.columns) ++worker.uses[column.query];
  worker.parts.push_back(std::move(part));
}

Part Distribution::take(Worker& worker, std::size_t index) {
  std::swap(worker.parts[index], worker.parts.back());
  Part part = std::move(worker.parts.back());
  worker.parts.pop_back();
  worker.load = worker.parts.empty() && worker.pinned.empty() ? 0 : load_without(worker, part);
  for (const Part::Column& column : part.columns) --worker.uses[column.query];
  return part;
}

Distribution::Worker& Distribution::lightest() {
  return *std::ranges::min_element(workers_, {}, &Worker::load);
}

void Distribution::record(PlacementStep::Action action, const Part& part, const Worker* from,
                          const Worker* to) {
  if (steps_ == nullptr) return;
  const auto id_of = [&](const Worker* worker) {
    return worker == nullptr ? kNoWorker : static_cast<WorkerId>(worker - workers_.data());
  };
  std::vector<double> loads(workers_.size());
  std::ranges::transform(workers_, loads.begin(), &Worker::load);
  steps_->push_back({.action = action,
                     .from = id_of(from),
                     .to = id_of(to),
                     .segment = part.rows.begin,
                     .segments = part.rows.size(),
                     .query = part.columns.empty() ? 0 : part.columns.front().query,
                     .queries = static_cast<std::uint32_t>(part.columns.size()),
                     .path = part.path,
                     .cost = part.cost,
                     .variance = variance(loads),
                     .imbalance = imbalance(loads)});
}

/// The first rule: makes the one move that lowers the greater of the two loads most.
bool Distribution::redistribute(Worker& from, Worker& to) {
  if (&from == &to) return false;
  std::optional<std::size_t> best;
  double best_peak = from.load * kGain;
  for (std::size_t index = 0; index < from.parts.size(); ++index) {
    const Part& part = from.parts[index];
    if (to.load + part.cost >= best_peak) continue;
    const double peak = std::max(load_without(from, part), load_with(to, part));
    if (peak < best_peak) {
      best = index;
      best_peak = peak;
    }
  }
  if (!best) return false;
  give(to, take(from, *best));
  record(PlacementStep::Action::move, to.parts.back(), &from, &to);
  to.settled = false;
  return true;
}

/// A worker that already runs a part's queries may have room where the lightest has none.
bool Distribution::redistribute_anywhere(Worker& from, double mean) {
  return std::ranges::any_of(workers_,
                             [&](Worker& to) { return to.load < mean && redistribute(from, to); });
}

/// The second rule: divides the costliest part that `method` can. The first rule moves the pieces.
bool Distribution::refine(Worker& worker, const Refinement& method, std::size_t level,
                          double least_cost) {
  const auto worth = [&](const Part& part) { return part.refinement == level ? part.cost : 0; };
  while (true) {
    const auto costliest = std::ranges::max_element(worker.parts, {}, worth);
    if (costliest == worker.parts.end() || worth(*costliest) <= least_cost) return false;
    std::vector<Part> pieces = method.split(*costliest);
    ++costliest->refinement;
    if (pieces.empty()) continue;

    const double ceiling = worker.load * kGain;
    Part whole = take(worker, costliest - worker.parts.begin());
    for (Part& piece : pieces) piece.refinement = level;
    if (!method.adds_work) {
      for (Part& piece : pieces) give(worker, std::move(piece));
    } else if (!scatter(std::move(pieces), ceiling)) {
      give(worker, std::move(whole));
      continue;
    }
    record(method.action, whole, &worker, nullptr);
    return true;
  }
}

/// Gives each piece to the worker that is then lightest, or none if a load would reach `ceiling`.
bool Distribution::scatter(std::vector<Part> pieces, double ceiling) {
  std::ranges::stable_sort(pieces, std::greater{}, &Part::cost);
  std::vector<Worker*> takers;
  for (Part& piece : pieces) {
    Worker& taker = lightest();
    if (load_with(taker, piece) >= ceiling) {
      for (Worker* earlier : takers) take(*earlier, earlier->parts.size() - 1);
      return false;
    }
    give(taker, std::move(piece));
    takers.push_back(&taker);
  }
  for (Worker* taker : takers) taker->settled = false;
  return true;
}

}  // namespace coppice::partition
