#include "worker/xquery/engine/clause_run.hpp"

#include <algorithm>
#include <numeric>

#include "base/assert.hpp"
#include "base/fresh_stack.hpp"
#include "plan/xquery/expressions.hpp"
#include "worker/xquery/engine/ranges.hpp"
#include "worker/xquery/engine/windows.hpp"
#include "xpath/xquery/nodes/navigation.hpp"

namespace coppice::xquery {
namespace {

template <typename Size>
void bind_positions(const core::For& loop, const Rows& indexes, Size size_of, Loop& inner) {
  for (const VariableId variable : {loop.position, loop.size}) {
    if (variable == kNoVariable) continue;
    Items numbers;
    numbers.reserve(indexes.size());
    for (std::size_t i = 0; i < indexes.size(); ++i) {
      const std::int64_t size = size_of(inner.outer_rows()[i]);
      const std::int64_t position = loop.from_end ? size - indexes[i] : indexes[i] + 1;
      numbers.push_back(Item::of_integer(variable == loop.size ? size : std::min(position, size)));
    }
    inner.bind(variable, Column::dense(std::move(numbers)));
  }
}

}  // namespace

void rank_constructed_nodes(const Expr& expr, const Column& values, std::size_t rows) {
  if (!expr.is<core::Flwor>() && !expr.is<core::Concatenate>() && !expr.is<core::Construct>() &&
      !expr.is<core::CallFunction>()) {
    return;
  }
  for (std::size_t row = 0; row < (values.is_constant() ? 1 : rows); ++row) {
    for (const Item& item : values[row]) {
      if (!item.is(Type::node) || item.owner() != &item.source()) break;
      order_of(item);
    }
  }
}

ClauseRun::ClauseRun(std::span<const Expr> clauses, const Loop& outer, Evaluation& evaluation,
                     bool stops_early)
    : clauses_(clauses),
      outer_(&outer),
      evaluation_(&evaluation),
      by_rounds_(clauses.size()),
      is_closed_(outer.size()) {
  if (stops_early && std::ranges::all_of(clauses, is_streaming)) {
    by_rounds_ = std::ranges::find_if(clauses, multiplies) - clauses.begin();
  }
  for (std::size_t at = 0; at < clauses.size(); ++at) {
    if (clauses[at].is<core::Count>()) {
      states_[at].emplace<std::vector<std::int64_t>>(outer.size());
    } else if (clauses[at].is<core::GroupBy>()) {
      states_[at].emplace<Groups>(clauses[at], evaluation, outer.size());
    } else if (clauses[at].is<core::OrderBy>()) {
      states_[at].emplace<Sorter>(
          clauses[at], evaluation, outer.size(),
          [this](std::uint32_t origin, const Item& failure) { fail(origin, failure); });
    }
  }
}

void ClauseRun::run(const Sink& sink) {
  sink_ = &sink;
  Rows origins(outer_->size());
  std::iota(origins.begin(), origins.end(), 0);
  push(0, {*outer_, origins});
  for (auto& entry : states_) {
    const Release pass_on = [&](const HeldTuples& held) {
      release(entry.first, held);
      return !is_closed(0);
    };
    if (auto* groups = std::get_if<Groups>(&entry.second)) groups->finish(pass_on);
    if (auto* sorter = std::get_if<Sorter>(&entry.second)) sorter->finish(pass_on);
  }
  sink_ = nullptr;
}

void ClauseRun::fail(std::uint32_t origin, const Item& failure) {
  if (!is_closed(origin)) failures_.emplace(origin, failure);
  close(origin);
}

void ClauseRun::sift(const Tuples& tuples, const std::function<Verdict(std::size_t)>& verdict,
                     const std::function<void(const Tuples&, const Rows&)>& pass_on) {
  Rows kept;
  kept.reserve(tuples.origins.size());
  std::vector<std::pair<std::uint32_t, Item>> failed;
  for (std::uint32_t row = 0; row < tuples.origins.size(); ++row) {
    if (!failed.empty() && failed.back().first == tuples.origins[row]) continue;
    const Verdict own = verdict(row);
    if (own.failure != nullptr) failed.emplace_back(tuples.origins[row], *own.failure);
    if (own.failure == nullptr && own.keeps) kept.push_back(row);
  }
  if (kept.size() == tuples.origins.size()) {
    pass_on(tuples, kept);
  } else if (!kept.empty()) {
    const Rows origins = rows_at(tuples.origins, kept);
    const Loop inner(&tuples.loop, std::move(kept));
    pass_on({inner, origins}, inner.outer_rows());
  }
  for (const auto& [origin, failure] : failed) fail(origin, failure);
}

void ClauseRun::push(std::size_t at, const Tuples& tuples) {
  if (stack_is_low()) return on_fresh_stack([&] { push(at, tuples); });
  if (at == clauses_.size()) return (*sink_)(tuples);
  const Expr& clause = clauses_[at];
  if (clause.is<core::Let>()) {
    Loop inner(&tuples.loop);
    for (; at < clauses_.size() && clauses_[at].is<core::Let>(); ++at) {
      const Expr& value = clauses_[at].operands[0];
      Column values = evaluation_->evaluate(value, inner);
      rank_constructed_nodes(value, values, inner.size());
      inner.bind(clauses_[at].as<core::Let>().variable, std::move(values));
    }
    return push(at, {inner, tuples.origins});
  }
  if (clause.is<core::Where>()) return push_where(at, tuples);
  if (clause.is<core::For>()) return push_for(at, tuples);
  if (clause.is<core::Join>()) return push_join(at, tuples);
  if (clause.is<core::Receive>()) return push_received(at, tuples);
  if (clause.is<core::Window>()) return push_window(at, tuples);
  if (clause.is<core::Count>()) return push_count(at, tuples);
  hold(at, tuples);
}

void ClauseRun::push_where(std::size_t at, const Tuples& tuples) {
  const Column truths = evaluation_->test(clauses_[at].operands[0], tuples.loop);
  sift(
      tuples,
      [&](std::size_t row) {
        return Verdict{truths[row][0].boolean(), truths.failure(row)};
      },
      [&](const Tuples& kept, const Rows& /*rows*/) { push(at + 1, kept); });
}

/// Calls `emit` with batches of the pairs of each tuple from `first` on, and each index below its
/// count.
void ClauseRun::expand(std::size_t at, const Tuples& tuples, std::size_t first, const Rows& counts,
                       const Emit& emit) {
  Rows rows;
  Rows indexes;
  const auto flush = [&] {
    if (rows.empty()) return;
    checkpoint_after(rows.size());
    const Rows origins = rows_at(tuples.origins, rows);
    Loop inner(&tuples.loop, std::exchange(rows, {}));
    emit(inner, indexes, origins);
    indexes.clear();
  };
  std::uint64_t width = at == by_rounds_ ? 1 : UINT32_MAX;
  bool has_more = true;
  for (std::uint64_t from = 0; has_more; from += width, width *= 4) {
    has_more = false;
    for (std::size_t i = 0; i < counts.size(); ++i) {
      const auto row = static_cast<std::uint32_t>(first + i);
      const std::uint64_t end = std::min<std::uint64_t>(counts[i], from + width);
      for (std::uint64_t index = from; index < end && !is_closed(tuples.origins[row]); ++index) {
        rows.push_back(row);
        indexes.push_back(static_cast<std::uint32_t>(index));
        if (rows.size() == kBatchRows) flush();
      }
      has_more = has_more || (counts[i] > end && !is_closed(tuples.origins[row]));
    }
    flush();
  }
}

/// Passes on the tuples of a `for` whose item is no failure.
void ClauseRun::push_items(std::size_t at, const Tuples& tuples, const Column& items) {
  if (!items.may_fail()) return push(at + 1, tuples);
  sift(
      tuples,
      [&](std::size_t row) {
        return Verdict{true, items.failure(row)};
      },
      [&](const Tuples& kept, const Rows& /*rows*/) { push(at + 1, kept); });
}

void ClauseRun::push_for(std::size_t at, const Tuples& tuples) {
  const auto& loop = clauses_[at].as<core::For>();
  const Expr& source = clauses_[at].operands[0];
  if (source.is<core::Range>() && !loop.allows_empty) return push_range(at, tuples);
  const Column all = evaluation_->evaluate(source, tuples.loop);
  const bool needs_size = loop.size != kNoVariable || loop.from_end;
  std::vector<Run> runs(tuples.origins.size());
  Rows counts(runs.size());
  for (std::size_t row = 0; row < runs.size(); ++row) {
    runs[row] = all.run(row);
    // A sequence that fails has no size, so then no item of it is taken.
    if (const Item* failure = needs_size ? all.failure(row) : nullptr) {
      runs[row].begin += static_cast<std::uint32_t>(failure - all[row].data());
    }
    counts[row] = std::max(runs[row].size(), loop.allows_empty ? 1U : 0U);
  }
  expand(at, tuples, 0, counts, [&](Loop& inner, const Rows& indexes, const Rows& origins) {
    std::vector<Run> own(indexes.size());
    for (std::size_t i = 0; i < own.size(); ++i) {
      const Run whole = runs[inner.outer_rows()[i]];
      own[i] = {whole.begin + indexes[i], std::min(whole.begin + indexes[i] + 1, whole.end)};
    }
    const Column items = all.view(std::move(own));
    inner.bind(loop.item, items);
    bind_positions(
        loop, indexes, [&](std::size_t row) { return runs[row].size(); }, inner);
    push_items(at, {inner, origins}, items);
  });
}

void ClauseRun::push_range(std::size_t at, const Tuples& tuples) {
  const auto& loop = clauses_[at].as<core::For>();
  const Ranges ranges(clauses_[at].operands[0], tuples.loop, *evaluation_);
  Rows counts(tuples.origins.size());
  for (std::size_t row = 0; row < counts.size(); ++row) counts[row] = ranges.size(row);
  expand(at, tuples, 0, counts, [&](Loop& inner, const Rows& indexes, const Rows& origins) {
    Items numbers;
    numbers.reserve(indexes.size());
    for (std::size_t i = 0; i < indexes.size(); ++i) {
      numbers.push_back(ranges.item(inner.outer_rows()[i], indexes[i]));
    }
    const Column items = Column::dense(std::move(numbers));
    inner.bind(loop.item, items);
    bind_positions(
        loop, indexes, [&](std::size_t row) { return counts[row]; }, inner);
    push_items(at, {inner, origins}, items);
  });
}

void ClauseRun::push_window(std::size_t at, const Tuples& tuples) {
  const Expr& clause = clauses_[at];
  const Column items = evaluation_->evaluate(clause.operands[0], tuples.loop);
  const std::vector<WindowSpan> all = find_windows(clause, items, tuples.loop, *evaluation_);
  for (std::span rest(all); !rest.empty();) {
    const std::span spans = rest.first(std::min(rest.size(), kBatchRows));
    rest = rest.subspan(spans.size());
    Rows rows(spans.size());
    std::ranges::transform(spans, rows.begin(), &WindowSpan::row);
    const Rows origins = rows_at(tuples.origins, rows);
    Loop inner(&tuples.loop, std::move(rows));
    bind_windows(clause.as<core::Window>(), items, spans, inner);
    sift(
        {inner, origins},
        [&](std::size_t row) {
          const std::optional<Item>& failure = spans[row].failure;
          return Verdict{!is_closed(origins[row]), failure ? &*failure : nullptr};
        },
        [&](const Tuples& kept, const Rows& /*rows*/) { push(at + 1, kept); });
  }
}

void ClauseRun::push_received(std::size_t at, const Tuples& tuples) {
  COPPICE_ASSERT(tuples.origins.size() == 1);
  const auto& receive = clauses_[at].as<core::Receive>();
  const std::uint32_t origin = tuples.origins[0];
  evaluation_->receive(receive.stage, [&](const TupleBatch& batch) {
    const Rows count{static_cast<std::uint32_t>(batch.rows)};
    expand(at, tuples, 0, count, [&](Loop& inner, const Rows& indexes, const Rows& origins) {
      for (std::size_t i = 0; i < batch.columns.size(); ++i) {
        inner.bind(receive.variables[i], batch.columns[i].gather(indexes));
      }
      push(at + 1, {inner, origins});
    });
    if (batch.failure) fail(origin, *batch.failure);
    return !is_closed(origin);
  });
}

void ClauseRun::push_count(std::size_t at, const Tuples& tuples) {
  auto& counts = std::get<std::vector<std::int64_t>>(states_[at]);
  Items numbers;
  numbers.reserve(tuples.origins.size());
  for (const std::uint32_t origin : tuples.origins)
    numbers.push_back(Item::of_integer(++counts[origin]));
  Loop inner(&tuples.loop);
  inner.bind(clauses_[at].as<core::Count>().variable, Column::dense(std::move(numbers)));
  push(at + 1, {inner, tuples.origins});
}

/// Adds tuples to a group or a sort.
void ClauseRun::hold(std::size_t at, const Tuples& tuples) {
  const Expr& clause = clauses_[at];
  auto* groups = std::get_if<Groups>(&states_[at]);
  const std::size_t keys =
      groups != nullptr ? clause.as<core::GroupBy>().keys.size() : clause.operands.size();
  std::vector<Column> inputs;
  inputs.reserve(clause.operands.size());
  bool may_fail = false;
  for (const Expr& operand : clause.operands) {
    Column& input = inputs.emplace_back(evaluation_->evaluate(operand, tuples.loop));
    if (inputs.size() > keys) continue;
    input = require_at_most_one(operand, input, tuples.origins.size(),
                                groups != nullptr ? "a key of `group by`" : "a key of `order by`");
    may_fail = may_fail || input.may_fail();
  }
  const auto add = [&](const Tuples& kept) {
    if (groups != nullptr) return groups->add(kept.origins, inputs);
    std::get<Sorter>(states_[at]).add(kept.loop, kept.origins, inputs);
  };
  if (!may_fail) return add(tuples);
  sift(
      tuples,
      [&](std::size_t row) {
        Verdict verdict;
        for (std::size_t key = 0; key < keys && verdict.failure == nullptr; ++key) {
          verdict.failure = inputs[key].failure(row);
        }
        return verdict;
      },
      [&](const Tuples& kept, const Rows& rows) {
        for (Column& input : inputs) input = input.gather(rows);
        add(kept);
      });
}

void ClauseRun::release(std::size_t at, const HeldTuples& held) {
  for (auto next = held.order.begin(); next != held.order.end();) {
    Rows tuples;
    for (; next != held.order.end() && tuples.size() < kBatchRows; ++next) {
      if (!is_closed(held.origins[*next])) tuples.push_back(*next);
    }
    if (tuples.empty()) return;
    checkpoint_after(tuples.size());
    Loop inner(outer_, rows_at(held.origins, tuples));
    for (const auto& [variable, values] : held.columns) inner.bind(variable, values.gather(tuples));
    push(at + 1, {inner, inner.outer_rows()});
  }
}

}  // namespace coppice::xquery
