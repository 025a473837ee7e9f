// The three experiments that compare DOC, DCLUS, GMX and Streams.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "coordinator/experiment/experiments.hpp"
#include "coordinator/experiment/figures.hpp"
#include "partition/placement.hpp"
#include "storage/ids.hpp"

namespace coppice::coordinator::experiment {
namespace {

struct Method {
  const char* name;
  std::optional<Strategy> placement;  // if absent, that of the method before
  Shipping shipping;
};

constexpr auto kMethods = std::to_array<Method>({
    {"DOC", Strategy::doc, Shipping::off},
    {"DCLUS", Strategy::dclus, Shipping::off},
    {"GMX", Strategy::gmx, Shipping::off},
    {"Streams", std::nullopt, Shipping::automatic},
});

struct Design {
  std::string name;
  std::string title;
  std::string purpose;
  std::size_t most_queries = SIZE_MAX;  // the costliest run
  bool copy_per_worker = false;
};

struct Result {
  std::string method;
  Timing timing;
};

class Comparison {
 public:
  Comparison(const Laboratory& lab, Design design, Subject subject)
      : lab_(&lab), design_(std::move(design)), subject_(std::move(subject)) {
    for (const unsigned workers : lab.options.workers) run_on(workers);
  }

  Section section() const {
    return {design_.title,
            {design_.purpose, data_, describe_checks(referee_)},
            plots(),
            {results_table(), ranks_table(), placements_,
             query_table(design_.name, subject_, chosen_)}};
  }

 private:
  void run_on(unsigned workers) {
    lab_->progress(fmt::format("{}: cluster of {}", design_.name, workers));
    Trial trial(lab_->scratch, lab_->options, subject_, workers);
    for (unsigned copy = 0; copy < (design_.copy_per_worker ? workers : 1); ++copy) {
      trial.load(lab_->options.segment_bytes.value_or(storage::kDefaultSegmentBytes));
    }
    if (design_.copy_per_worker) referee_.forget();
    if (workers == 1) {
      data_ = describe_data(subject_, trial.database().status());
      chosen_ = trial.costliest(design_.most_queries);
    }
    for (const Method& method : kMethods) {
      if (method.placement) {
        const PlacementReport placed = trial.place(*method.placement);
        if (method.placement == Strategy::gmx) record(placed);
      }
      std::vector<Query> queries;
      queries.reserve(chosen_.size());
      for (const std::size_t index : chosen_)
        queries.push_back(trial.query(index, method.shipping));
      results_.push_back({method.name, trial.measure(queries, referee_, method.name)});
    }
  }

  void record(const PlacementReport& placed) {
    const auto whole = [](double rate) { return fmt::format("{:.0f}", rate); };
    placements_.rows.push_back({std::to_string(placed.workers.size()),
                                ratio(placed.imbalance_after), std::to_string(placed.copies),
                                std::to_string(placed.copied_bytes),
                                std::to_string(placed.split_queries), whole(placed.read_rate),
                                whole(placed.join_rate), whole(placed.send_rate)});
  }

  /// On one worker the methods are all the same, so the median of their times is the baseline.
  template <typename Seconds>
  double gain(const Timing& timing, Seconds seconds) const {
    std::array<double, kMethods.size()> alone{};
    for (std::size_t i = 0; i < alone.size(); ++i)
      alone[i] = std::invoke(seconds, results_[i].timing);
    std::ranges::sort(alone);
    return (alone[1] + alone[2]) / 2 / std::invoke(seconds, timing);
  }

  double ideal_gain(const Timing& timing) const {
    return design_.copy_per_worker ? 1 : static_cast<double>(timing.workers.size());
  }

  Table results_table() const {
    const std::string gained = design_.copy_per_worker ? "scaleup" : "speedup";
    Table table{design_.name,
                "Results",
                {{"workers", "strategy", "busiest_ms", "coordinator_ms", "imbalance",
                  "projected_" + gained, "projected_efficiency", "wall_ms", "wall_" + gained}}};
    for (const auto& [method, timing] : results_) {
      const double projected = gain(timing, &Timing::projected);
      const bool real = fits_the_machine(timing.workers.size());
      table.rows.push_back(
          {std::to_string(timing.workers.size()), method, milliseconds(timing.busiest_worker()),
           milliseconds(timing.coordinator), ratio(partition::imbalance(timing.workers)),
           ratio(projected), ratio(projected / ideal_gain(timing)),
           real ? milliseconds(timing.wall) : "", real ? ratio(gain(timing, &Timing::wall)) : ""});
    }
    return table;
  }

  Table ranks_table() const {
    Table table = cpu_table(design_.name, {"workers", "strategy"});
    for (const auto& [method, timing] : results_) {
      add_cpu_rows(table, {std::to_string(timing.workers.size()), method}, timing);
    }
    return table;
  }

  std::vector<Plot> plots() const {
    const auto plot = [&](std::string_view suffix, const std::string& figure, const char* unit) {
      return Plot{design_.name + std::string(suffix), design_.title + ": " + figure, unit};
    };
    Plot gains = design_.copy_per_worker
                     ? plot("", "projected", "time on one worker / time on all")
                     : plot("", "projected speed-up", "times one worker, by CPU time");
    Plot efficiency = plot("-efficiency", "projected efficiency", "percent, by CPU time");
    Plot imbalance = plot("-imbalance", "load imbalance", "Eq. 5, by CPU time");
    Plot coordinator = plot("-coordinator", "the coordinator's work", "CPU microseconds per query");
    for (const auto& [method, timing] : results_) {
      const auto workers = static_cast<double>(timing.workers.size());
      const double projected = gain(timing, &Timing::projected);
      gains.add_ideal(workers, ideal_gain(timing));
      gains.add(method, workers, projected);
      efficiency.add_ideal(workers, 100);
      efficiency.add(method, workers, 100 * projected / ideal_gain(timing));
      imbalance.add(method, workers, partition::imbalance(timing.workers));
      coordinator.add(method, workers,
                      1e6 * timing.coordinator / static_cast<double>(chosen_.size()));
    }
    if (design_.copy_per_worker) return {gains, imbalance, coordinator};
    return {gains, efficiency, imbalance, coordinator};
  }

  const Laboratory* lab_;
  Design design_;
  Subject subject_;
  std::string data_;
  std::vector<std::size_t> chosen_;
  Referee referee_;
  std::vector<Result> results_;  // by workers, then by method
  Table placements_{design_.name + "-gmx",
                    "GMX's placements, and the rates that it measured in stream nodes a second",
                    {{"workers", "estimated_imbalance", "copies", "copied_bytes", "split_queries",
                      "read_rate", "join_rate", "send_rate"}}};
};

}  // namespace

Section speed_up(const Laboratory& lab) {
  const Design design{"speedup", "Whole workload",
                      "DOC evens out the bytes of whole documents, and DCLUS those of clusters of "
                      "similar documents. GMX evens out the cost of the workload. Streams adds to "
                      "GMX the shipping of windows, wherever the cost model expects it to pay."};
  return Comparison(lab, design, mix_subject(lab.options, lab.scratch.path())).section();
}

Section few_queries(const Laboratory& lab) {
  const Design design{"skew", "Few queries",
                      "The data is placed for the whole workload, but only those few queries run "
                      "that take the longest on one worker.",
                      lab.options.few};
  return Comparison(lab, design, mix_subject(lab.options, lab.scratch.path())).section();
}

Section scale_up(const Laboratory& lab) {
  const Design design{.name = "scaleup",
                      .title = "Scale-up",
                      .purpose =
                          "The data is loaded once for each worker, and each query covers all the "
                          "copies. Ideally a pass takes the same time on every cluster.",
                      .copy_per_worker = true};
  return Comparison(lab, design,
                    mix_subject(lab.options, lab.scratch.path(), lab.options.workers.back()))
      .section();
}

}  // namespace coppice::coordinator::experiment
