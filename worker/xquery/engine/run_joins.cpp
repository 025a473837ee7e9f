#include "plan/xquery/expressions.hpp"
#include "worker/xquery/engine/clause_run.hpp"
#include "worker/xquery/engine/join_table.hpp"

namespace coppice::xquery {
namespace {

/// A join looks up no more tuples at a time once it has so many matches.
constexpr std::size_t kMatchesAtOnce = 16 * kBatchRows;
/// Stands among a tuple's matches for the failure that ends them.
constexpr std::uint32_t kFailedMatch = UINT32_MAX;

/// The matches of some tuples of a join.
struct Matches {
  Rows all;
  Rows starts;
  Rows counts;
  std::map<std::size_t, Item> failures;  // by tuple

  void add(std::size_t tuple, const JoinTable& table, const Column& probes, const Expr& join,
           const CompareRules& rules) {
    starts.push_back(static_cast<std::uint32_t>(all.size()));
    try {
      const Item* failure = table.rows.size() > 0 ? probes.failure(tuple) : nullptr;
      if (failure != nullptr) {
        failures.emplace(tuple, *failure);
      } else {
        table.index.find(join.as<core::Join>().condition, probes[tuple], rules, SIZE_MAX, all);
        if (table.failure) failures.emplace(tuple, *table.failure);
      }
    } catch (const DynamicError& error) {
      failures.emplace(tuple, failure_item(error, join.offset));
    }
    if (!failures.empty() && failures.contains(tuple)) all.push_back(kFailedMatch);
    counts.push_back(static_cast<std::uint32_t>(all.size()) - starts.back());
  }
};

}  // namespace

void ClauseRun::push_join(std::size_t at, const Tuples& tuples) {
  const Expr& clause = clauses_[at];
  const Column tables = evaluation_->evaluate(clause.operands[0], tuples.loop);
  const Column probes = evaluation_->evaluate(clause.operands[1], tuples.loop);
  // A table that is a global is a failure if it depends on itself.
  if (tables.may_fail()) return push_items(at, tuples, tables);
  if (count_matches(at, tuples, tables, probes)) return;
  const auto table_at = [&](std::size_t row) -> auto& {
    return tables[row][0].object<JoinTable>();
  };
  for (std::size_t first = 0, row = 0; first < tuples.origins.size(); first = row) {
    const JoinTable::Columns columns = table_at(first).columns;
    Matches matches;
    for (; row < tuples.origins.size() && table_at(row).columns == columns &&
           matches.all.size() < kMatchesAtOnce;
         ++row) {
      matches.add(row, table_at(row), probes, clause, evaluation_->rules());
    }
    expand(at, tuples, first, matches.counts,
           [&](Loop& inner, const Rows& indexes, const Rows& origins) {
             Rows found(indexes.size());
             for (std::size_t i = 0; i < found.size(); ++i) {
               found[i] = matches.all[matches.starts[inner.outer_rows()[i] - first] + indexes[i]];
             }
             const auto bind_and_push = [&](const Tuples& kept, const Rows& matched) {
               Loop joined(&kept.loop);
               auto column = columns->begin();
               for (const VariableId id : clause.as<core::Join>().variables)
                 joined.bind(id, column++->gather(matched));
               push(at + 1, {joined, kept.origins});
             };
             if (matches.failures.empty()) return bind_and_push({inner, origins}, found);
             sift(
                 {inner, origins},
                 [&](std::size_t i) {
                   return Verdict{true, found[i] == kFailedMatch
                                            ? &matches.failures[inner.outer_rows()[i]]
                                            : nullptr};
                 },
                 [&](const Tuples& kept, const Rows& rows) {
                   bind_and_push(kept, rows_at(found, rows));
                 });
           });
  }
}

/// If the matches of a join are only counted, and none fails, adds their numbers to the count
/// without making their tuples.
bool ClauseRun::count_matches(std::size_t at, const Tuples& tuples, const Column& tables,
                              const Column& probes) {
  const auto& join = clauses_[at].as<core::Join>();
  const auto* group = at + 1 < clauses_.size() ? clauses_[at + 1].get_if<core::GroupBy>() : nullptr;
  if (group == nullptr || !group->keys.empty() || group->values.size() != 1 ||
      group->values[0].aggregate != core::Aggregate::count || probes.may_fail() ||
      !tables.is_constant()) {
    return false;
  }
  const auto& table = tables[0][0].object<JoinTable>();
  const Expr& counted = clauses_[at + 1].operands[0];
  const Column& first = table.columns->front();
  const bool counts_one = counted.is<core::Literal>() ||
                          (!join.variables.empty() && is_variable(counted, join.variables[0]) &&
                           first.is_dense() && !first.may_fail());
  if (!counts_one || table.failure) return false;
  std::vector<std::size_t> counts(tuples.origins.size());
  try {
    for (std::size_t row = 0; row < counts.size(); ++row)
      counts[row] = table.index.count(join.condition, probes[row], evaluation_->rules());
  } catch (const DynamicError&) {
    return false;
  }
  auto& groups = std::get<Groups>(states_[at + 1]);
  for (std::size_t row = 0; row < counts.size(); ++row)
    groups.add_count(tuples.origins[row], counts[row]);
  return true;
}

}  // namespace coppice::xquery
