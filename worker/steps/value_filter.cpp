#include "worker/steps/value_filter.hpp"

#include <algorithm>

#include "base/checksum.hpp"
#include "base/kernels/kernels.hpp"
#include "base/long_sort.hpp"
#include "worker/steps/node_reader.hpp"
#include "worker/values/comparison.hpp"
#include "xpath/notes/observations.hpp"
#include "xpath/number.hpp"

namespace coppice::worker {
namespace {

using storage::Cached;
using storage::ClassId;
using storage::ValueColumn;
using xpath::Operator;

/// Testing class by class pays when the set holds this share of their nodes.
constexpr std::size_t kDense = 16;
/// Without columns by path, each class needs a column built for it, so they must not be tiny.
constexpr std::size_t kSmallestClass = 8;
/// Longer values are hashed by their start and length, since an element's may be a whole segment.
constexpr std::size_t kHashedBytes = 256;

/// Each node of a class under the hash of its value, sorted. It stands in for the key filter and
/// the column of values in a tree that has neither.
struct HashColumn {
  std::vector<std::pair<std::uint32_t, NodeId>> entries;
  bool is_perfect = true;  // equal hashes are known to mean equal values

  std::size_t bytes() const { return storage::bytes_of(entries); }
};

/// A class's values as numbers: one for each entry of its dictionary, or else for each node.
struct NumberColumn {
  std::vector<double> numbers;
  storage::NumberRange range;
  bool is_dictionary = false;
  xpath::Observations observed;  // while it was made, which each query that uses it is told again

  void add(std::string_view value) { range.add(numbers.emplace_back(xpath::read_number(value))); }
  std::size_t bytes() const { return storage::bytes_of(numbers); }
};

std::uint32_t hash_of(std::string_view text) {
  return static_cast<std::uint32_t>(checksum(text.substr(0, kHashedBytes)) + text.size());
}

HashColumn hash_column(Tree& tree, ClassId id) {
  HashColumn column;
  column.entries.reserve(tree.summary().classes[id].count);
  for (const NodeId node : tree.stream(id).left) {
    column.entries.emplace_back(hash_of(tree.value(node)), node);
  }
  long_sort(column.entries.begin(), column.entries.end());
  const auto may_collide = [&](const auto& one, const auto& other) {
    if (one.first != other.first) return false;
    const std::string_view value = tree.value(one.second);
    return value.size() > kHashedBytes || value != tree.value(other.second);
  };
  column.is_perfect =
      std::ranges::adjacent_find(column.entries, may_collide) == column.entries.end();
  return column;
}

NumberColumn number_column(Tree& tree, ClassId id) {
  NumberColumn column;
  const xpath::Observer observer(column.observed);
  if (storage::PathColumns* columns = tree.path_columns()) {
    const ValueColumn values = columns->values(id);
    column.is_dictionary = !values.codes.empty();
    column.numbers.reserve(values.entries());
    for (std::size_t entry = 0; entry < values.entries(); ++entry) {
      checkpoint_after(values.entry(entry).size() + 1);
      column.add(values.entry(entry));
    }
  } else {
    column.numbers.reserve(tree.summary().classes[id].count);
    for (const NodeId node : tree.stream(id).left) column.add(tree.value(node));
  }
  return column;
}

/// Appends the nodes whose entry of `values` passes. Each entry is tested once, and the class's
/// stream is read only if one passes.
template <typename Passes>
void add_by_entry(Tree& tree, ClassId id, const ValueColumn& values, Passes passes, Nodes& found) {
  checkpoint_after(values.rows());
  if (values.codes.empty()) {
    NodeSpan nodes;
    for (std::size_t row = 0; row < values.entries(); ++row) {
      if (!passes(row)) continue;
      if (nodes.empty()) nodes = tree.stream(id).left;
      found.push_back(nodes[row]);
    }
    return;
  }
  std::vector<std::uint8_t> passing(values.entries());
  for (std::size_t entry = 0; entry < passing.size(); ++entry)
    passing[entry] = passes(entry) ? 1 : 0;
  if (std::ranges::find(passing, 1) == passing.end()) return;
  const NodeSpan nodes = tree.stream(id).left;
  std::size_t size = found.size();
  found.resize(size + nodes.size());
  for (std::size_t row = 0; row < nodes.size(); ++row) {
    found[size] = nodes[row];
    size += passing[values.codes[row]];
  }
  found.resize(size);
}

void add_equal(Tree& tree, ClassId id, std::string_view text, Nodes& found) {
  if (storage::PathColumns* columns = tree.path_columns()) {
    const ValueColumn values = columns->values(id);
    // Keys tend to share their length and their start, so the last byte is compared first.
    const auto is_equal = [&](std::size_t entry) {
      const std::string_view value = values.entry(entry);
      return value.size() == text.size() &&
             (text.empty() || (value.back() == text.back() && value == text));
    };
    return add_by_entry(tree, id, values, is_equal, found);
  }
  const auto column =
      tree.cached<HashColumn>(Cached::hashes, id, [&] { return hash_column(tree, id); });
  const std::pair<std::uint32_t, NodeId> first{hash_of(text), 0};
  bool all_equal = false;
  for (auto entry = std::ranges::lower_bound(column->entries, first);
       entry != column->entries.end() && entry->first == first.first; ++entry) {
    if (!all_equal && tree.value(entry->second) != text) continue;
    found.push_back(entry->second);
    all_equal = column->is_perfect;
  }
}

void add_compared(Tree& tree, ClassId id, Operator comparison, double number, Nodes& found) {
  const auto column =
      tree.cached<NumberColumn>(Cached::numbers, id, [&] { return number_column(tree, id); });
  xpath::observe(column->observed);
  if (!column->range.may_match(comparison, number)) return;
  if (column->is_dictionary) {
    const auto passes = [&](std::size_t entry) {
      return holds(column->numbers[entry], comparison, number);
    };
    return add_by_entry(tree, id, tree.path_columns()->values(id), passes, found);
  }
  const Outcomes passing{.less = holds(0, comparison, 1),
                         .equal = holds(0, comparison, 0),
                         .greater = holds(1, comparison, 0),
                         .unordered = comparison == Operator::not_equal};
  const NodeSpan nodes = tree.stream(id).left;
  const std::size_t size = found.size();
  found.resize(size + nodes.size());
  found.resize(size + kernels().select_compared(nodes, column->numbers.data(), passing, number,
                                                found.data() + size));
}

bool is_dense(const NodeSet& set) {
  return set.size() * kDense >= set.tree().summary().count(set.classes()) &&
         (set.tree().path_columns() != nullptr ||
          set.size() >= set.classes().size() * kSmallestClass);
}

}  // namespace

ValueTest::ValueTest(Operator operation, const plan::op::Constant& constant)
    : comparison(operation) {
  if (constant.type == xpath::Type::number) {
    number = constant.number;
  } else if (operation == Operator::equal || operation == Operator::not_equal) {
    text = constant.text;
  } else {
    number = xpath::to_number(constant.text);
  }
}

bool ValueTest::passes(std::string_view value) const {
  return text ? holds(value, comparison, *text)
              : holds(xpath::read_number(value), comparison, number);
}

bool ValueTest::may_pass(const storage::Synopsis& synopsis) const {
  if (!text) {
    // The values of a segment that this rules out are never read, so the synopsis speaks for them.
    const storage::NumberRange& range = synopsis.xpath1;
    xpath::observe(
        {.met_exponent = synopsis.xquery.others != range.others,
         .met_long_integer = std::max(range.greatest, -range.least) >= xpath::kLongInteger});
    return synopsis.may_match(comparison, number);
  }
  return comparison == Operator::equal ? synopsis.may_equal(*text) : synopsis.may_differ(*text);
}

NodeSet with_value(const NodeSet& set, const plan::Classes& able, const ValueTest& test) {
  Tree& tree = set.tree();
  if (!is_dense(set)) {
    NodeReader reader(tree, &set);
    return set.subset(storage::nodes_where(
        set.nodes(), [&](NodeId node) { return test.passes(reader.value(node)); }));
  }
  const bool negates = test.text && test.comparison == Operator::not_equal;
  const plan::Classes tested = negates ? set.classes() : storage::intersect(set.classes(), able);
  if (auto* columns = tree.path_columns()) columns->expect(storage::ColumnKind::strings, tested);
  Nodes found;
  plan::Classes classes;  // of those, so that later joins read no other
  for (const ClassId id : tested) {
    const std::size_t before = found.size();
    if (test.text) {
      add_equal(tree, id, *test.text, found);
    } else {
      add_compared(tree, id, test.comparison, test.number, found);
    }
    if (found.size() > before) classes.push_back(id);
  }
  storage::sort_unique(found);
  if (!set.whole()) found = storage::intersect(found, set.nodes());
  // Each list of classes has its merged streams in the cache, so the lists must not vary freely.
  NodeSet passing(tree, classes.size() == 1 ? classes : set.classes(), std::move(found));
  return negates ? subtract(set, passing) : passing;
}

}  // namespace coppice::worker
