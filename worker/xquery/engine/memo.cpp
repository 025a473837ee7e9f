#include "worker/xquery/engine/memo.hpp"

#include <unordered_map>

namespace coppice::xquery {
namespace {

/// Whether two rows are surely the same value: they lie in the same place, or are the same one
/// item. It takes constant time, so it misses equal values that were computed apart.
bool is_same_binding(Sequence one, Sequence other) {
  if (one.size() != other.size()) return false;
  if (one.empty() || one.data() == other.data()) return true;
  if (one.size() > 1) return false;
  const Item::Bits left = one[0].bits();
  const Item::Bits right = other[0].bits();
  return one[0].type() == other[0].type() && one[0].has_bytes() == other[0].has_bytes() &&
         left.word == right.word && left.extra == right.extra && left.tag == right.tag &&
         one[0].owner() == other[0].owner();
}

bool are_same_bindings(std::span<const Column> one, std::size_t one_row,
                       std::span<const Column> other, std::size_t other_row) {
  for (std::size_t i = 0; i < one.size(); ++i) {
    if (!is_same_binding(one[i][one_row], other[i][other_row])) return false;
  }
  return true;
}

std::uint64_t hash_of_bindings(std::span<const Column> variables, std::size_t row) {
  std::uint64_t hash = 0;
  for (const Column& variable : variables) {
    const Sequence items = variable[row];
    if (items.size() > 1) hash ^= reinterpret_cast<std::uintptr_t>(items.data());
    if (items.size() == 1) {
      hash ^= static_cast<std::uint64_t>(items[0].bits().word) * 31 + items[0].bits().extra +
              reinterpret_cast<std::uintptr_t>(items[0].owner());
    }
    hash *= 0x9E3779B97F4A7C15;
  }
  return hash;
}

/// For each row, the number of its binding. `firsts` gets the first row of each.
Rows number_bindings(std::span<const Column> variables, std::size_t rows, Rows& firsts) {
  Rows numbers(rows);
  std::unordered_map<std::uint64_t, std::uint32_t> known;
  for (std::uint32_t row = 0; row < rows; ++row) {
    if (row > 0 && are_same_bindings(variables, row, variables, row - 1)) {
      numbers[row] = numbers[row - 1];
      continue;
    }
    const auto next = static_cast<std::uint32_t>(firsts.size());
    const auto [found, is_new] = known.try_emplace(hash_of_bindings(variables, row), next);
    const bool repeats =
        !is_new && are_same_bindings(variables, row, variables, firsts[found->second]);
    numbers[row] = repeats ? found->second : next;
    if (!repeats) firsts.push_back(row);
  }
  return numbers;
}

}  // namespace

Column Memo::evaluate(const Expr& memoize, const Loop& loop, Evaluation& evaluation) {
  const std::vector<VariableId>& ids = memoize.as<core::Memoize>().variables;
  Bindings now;
  for (const VariableId id : ids) now.variables.push_back(loop.find(id));
  Rows firsts;
  const Rows numbers = number_bindings(now.variables, loop.size(), firsts);
  for (Column& variable : now.variables) variable = variable.gather(firsts);
  now.count = firsts.size();

  // The operand may recurse into this same operator, which then replaces `last_`.
  const Bindings last = last_;
  std::unordered_map<std::uint64_t, std::uint32_t> remembered;
  for (std::uint32_t i = 0; i < last.count; ++i)
    remembered.emplace(hash_of_bindings(last.variables, i), i);
  Branch known;
  Branch fresh;
  Rows known_before;
  for (std::uint32_t i = 0; i < now.count; ++i) {
    const auto found = remembered.find(hash_of_bindings(now.variables, i));
    const bool is_known = found != remembered.end() &&
                          are_same_bindings(now.variables, i, last.variables, found->second);
    (is_known ? known : fresh).rows.push_back(i);
    if (is_known) known_before.push_back(found->second);
  }
  known.values = last.values.gather(known_before);
  Loop inner(fresh.rows.size());
  for (std::size_t i = 0; i < ids.size(); ++i)
    inner.bind(ids[i], now.variables[i].gather(fresh.rows));
  fresh.values = evaluation.evaluate(memoize.operands[0], inner);
  now.values = interleave(now.count, {std::move(known), std::move(fresh)});
  last_ = std::move(now);
  return last_.count == 1 ? last_.values.constant_view(last_.values.run(0))
                          : last_.values.gather(numbers);
}

}  // namespace coppice::xquery
