#include "coordinator/placement/step_log.hpp"

#include <array>

#include "base/bytes.hpp"
#include "base/format.hpp"
#include "base/log.hpp"
#include "base/overloaded.hpp"
#include "base/small_file.hpp"
#include "base/wire.hpp"

namespace coppice::coordinator {
namespace {

constexpr std::string_view kStepFile = "last-rebalance";
/// The file has this line, and then each row's columns in turn. Change its number whenever those
/// columns or their encoding change: a file with another first line counts as absent.
constexpr std::string_view kStepFileHead = "coppice steps 1\n";

constexpr std::array<std::string_view, 3> kStrategyWords = {"gmx", "doc", "dclus"};
/// In the order of `PlacementStep::Action`.
constexpr std::array<std::string_view, 5> kActionWords = {"deal", "move", "split by documents",
                                                          "split by queries", "split by paths"};

std::optional<int> rank_if_any(partition::WorkerId worker) {
  if (worker == partition::kNoWorker) return std::nullopt;
  return number_of(transport::rank_of_worker(number_of(worker)));
}

/// The row of a whole placement, in the unit that the strategy evens out.
StepRow state_row(const PlacementChoice& choice, const partition::Placement& placement) {
  std::vector<double> loads(choice.workers);
  if (choice.strategy == Strategy::gmx) {
    loads = estimate_loads(choice.grid, placement, choice.workers);
  } else {
    for (std::size_t segment = 0; segment < placement.homes.size(); ++segment) {
      loads.at(number_of(placement.homes[segment])) +=
          static_cast<double>(choice.grid.segments()[segment].bytes);
    }
  }
  StepRow row{.variance = partition::variance(loads), .imbalance = partition::imbalance(loads)};
  for (const double load : loads) row.cost += load;
  return row;
}

StepRow row_of(const partition::PlacementStep& step, const PlacementChoice& choice) {
  StepRow row{.action = std::string{kActionWords.at(number_of(step.action))},
              .from = rank_if_any(step.from),
              .to = rank_if_any(step.to),
              .segments = step.segments,
              .queries = step.queries,
              .cost = step.cost,
              .variance = step.variance,
              .imbalance = step.imbalance};
  if (step.segments == 1) row.segment = number_of(choice.builder.records()[step.segment]->id);
  if (step.queries == 1) row.query = choice.profiles[step.query].entry.query;
  if (step.path) {
    row.path = choice.builder.text_of(choice.grid.queries()[step.query].paths[*step.path]);
  }
  return row;
}

}  // namespace

std::vector<StepRow> step_rows(const PlacementChoice& choice) {
  std::vector<StepRow> rows;
  rows.reserve(choice.steps.size() + 2);
  rows.emplace_back(state_row(choice, choice.before)).action = "before";
  for (const partition::PlacementStep& step : choice.steps) rows.push_back(row_of(step, choice));
  StepRow& last = rows.emplace_back(state_row(choice, choice.after));
  last.action = "after";
  for (std::size_t segment = 0; segment < choice.after.homes.size(); ++segment) {
    if (choice.after.homes[segment] != choice.before.homes[segment]) ++last.segments;
  }
  for (std::size_t index = 0; index < rows.size(); ++index) {
    rows[index].step = index;
    rows[index].strategy = kStrategyWords.at(number_of(choice.strategy));
  }
  return rows;
}

void keep_steps(const std::filesystem::path& folder, std::span<const StepRow> rows) {
  if (folder.empty()) return;
  std::string bytes{kStepFileHead};
  const auto put = Overloaded{[&](const char*, const auto& value) { wire::put(bytes, value); },
                              [&]<typename T>(const char*, const std::optional<T>& value) {
                                wire::put(bytes, value.has_value());
                                if (value) wire::put(bytes, *value);
                              }};
  for (const StepRow& row : rows) StepRow::columns(row, put);
  try {
    replace_small_file(folder / kStepFile, bytes);
  } catch (const Error& error) {
    log_event(formatted("the steps of the rebalance were not kept: {}", error.what()));
  }
}

std::vector<StepRow> kept_steps(const std::filesystem::path& folder) {
  const std::string bytes = folder.empty() ? "" : read_small_file(folder / kStepFile).value_or("");
  std::vector<StepRow> rows;
  if (!bytes.starts_with(kStepFileHead)) return rows;
  ByteReader in(std::string_view{bytes}.substr(kStepFileHead.size()));
  const auto get = Overloaded{[&](const char*, auto& value) { wire::get(in, value); },
                              [&]<typename T>(const char*, std::optional<T>& value) {
                                if (wire::take<bool>(in)) wire::get(in, value.emplace());
                              }};
  try {
    while (!in.rest().empty()) StepRow::columns(rows.emplace_back(), get);
  } catch (const Error&) {
    throw Error(ErrorCode::damaged, formatted("{} is damaged", (folder / kStepFile).string()),
                "No data depends on it, and the next rebalance replaces it.");
  }
  return rows;
}

}  // namespace coppice::coordinator
