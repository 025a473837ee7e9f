#include "worker/xquery/engine/flwor.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"
#include "worker/xquery/engine/clause_run.hpp"
#include "worker/xquery/engine/join_table.hpp"

namespace coppice::xquery {
namespace {

void append_variables(const Tuples& tuples, std::span<const VariableId> variables,
                      std::vector<ColumnBuilder>& columns) {
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const Column values = tuples.loop.find(variables[i]);
    for (std::size_t row = 0; row < tuples.origins.size(); ++row) columns[i].add_row(values[row]);
  }
}

std::optional<Item> failure_of_origin(const ClauseRun& run, std::uint32_t origin) {
  const auto found = run.failures().find(origin);
  return found == run.failures().end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

Column evaluate_flwor(const Expr& flwor, const Loop& loop, std::uint64_t most,
                      Evaluation& evaluation) {
  const std::span<const Expr> clauses = clauses_of(flwor);
  const Expr& result = flwor.operands.back();
  ClauseRun run(clauses, loop, evaluation, most < kBatchRows);
  if (std::ranges::all_of(clauses, &Expr::is<core::Let>)) {
    Column values;
    run.run([&](const Tuples& tuples) { values = evaluation.evaluate(result, tuples.loop); });
    return values;
  }
  Items items;
  Rows origins;
  std::vector<std::uint64_t> counts(loop.size());
  run.run([&](const Tuples& tuples) {
    const Column values = evaluation.evaluate(result, tuples.loop);
    for (std::size_t row = 0; row < tuples.origins.size(); ++row) {
      const std::uint32_t origin = tuples.origins[row];
      if (run.is_closed(origin)) continue;
      for (const Item& item : values[row]) {
        items.push_back(item);
        origins.push_back(origin);
      }
      checkpoint_after(values[row].size());
      counts[origin] += values[row].size();
      if (counts[origin] >= most || values.failure(row) != nullptr) run.close(origin);
    }
  });
  for (const auto& [origin, failure] : run.failures()) {
    items.push_back(failure);
    origins.push_back(origin);
  }
  return sort_into_rows(std::move(items), origins, loop.size());
}

bool stream_flwor(std::span<const Expr> clauses, const Expr& result, Evaluation& evaluation,
                  const TakeItems& take) {
  const Loop once(1);
  ClauseRun run(clauses, once, evaluation, false);
  bool wants_more = true;
  run.run([&](const Tuples& tuples) {
    const Column values = evaluation.evaluate(result, tuples.loop);
    for (std::size_t row = 0; wants_more && row < tuples.origins.size(); ++row) {
      wants_more = take(values[row]);
    }
    if (!wants_more) run.close(0);
  });
  const std::optional<Item> failure = failure_of_origin(run, 0);
  return failure ? take({&*failure, 1}) : wants_more;
}

TupleBatch collect_tuples(std::span<const Expr> clauses, std::span<const VariableId> variables,
                          Evaluation& evaluation) {
  const Loop once(1);
  ClauseRun run(clauses, once, evaluation, false);
  std::vector<ColumnBuilder> columns(variables.size());
  std::size_t rows = 0;
  run.run([&](const Tuples& tuples) {
    append_variables(tuples, variables, columns);
    rows += tuples.origins.size();
  });
  return {rows, finish_all(columns), failure_of_origin(run, 0)};
}

Column tabulate(const Expr& table, const Loop& loop, Evaluation& evaluation) {
  const std::vector<VariableId>& variables = table.as<core::Tabulate>().variables;
  ClauseRun run(clauses_of(table), loop, evaluation, false);
  std::vector<ColumnBuilder> columns(variables.size() + 1);
  Rows counts(loop.size());
  run.run([&](const Tuples& tuples) {
    const Column keys = evaluation.evaluate(table.operands.back(), tuples.loop);
    run.sift(
        tuples,
        [&](std::size_t row) {
          return ClauseRun::Verdict{!keys[row].empty(), keys.failure(row)};
        },
        [&](const Tuples& kept, const Rows& rows) {
          append_variables(kept, variables, columns);
          for (const std::uint32_t row : rows) columns.back().add_row(keys[row]);
          for (const std::uint32_t origin : kept.origins) ++counts[origin];
        });
  });
  const auto shared = std::make_shared<const std::vector<Column>>(finish_all(columns));
  ColumnBuilder tables(loop.size());
  Run rows;
  for (std::uint32_t origin = 0; origin < loop.size(); ++origin) {
    rows = {rows.end, rows.end + counts[origin]};
    tables.items().push_back(Item::of_object(
        Type::table, make_ref<JoinTable>(shared, rows, failure_of_origin(run, origin))));
    tables.end_row();
  }
  return tables.finish();
}

}  // namespace coppice::xquery
