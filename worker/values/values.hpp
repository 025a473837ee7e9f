// The column type of computed values: booleans, numbers, strings, or lists of those, with a row for
// each context node. Every value operator takes and gives it.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "worker/values/text_codes.hpp"

namespace coppice::worker {

/// A list of numbers, sorted for comparing with in logarithmic time.
struct SortedNumbers {
  std::vector<double> sorted;
  bool has_nan = false;
};

/// A list prepared for comparing with, as `SortedNumbers` or as `TextCodes`.
template <typename Index>
struct Digest {
  Index index;
  std::atomic<bool> is_shared = false;
};

struct Values;
using ValuesPtr = std::shared_ptr<const Values>;

/// One value for each row of a batch, or one for all of them. Once built it does not change, and
/// threads may share it.
struct Values {
  enum class Shape : std::uint8_t { boolean, number, string, numbers, strings };

  Shape shape = Shape::number;
  bool constant = false;
  std::vector<double> numbers;            // a boolean is 0 or 1
  std::vector<std::string_view> strings;  // into a tree, a fact, the plan, or the two below
  std::vector<std::uint32_t> starts;      // for lists: for each row, and one more for the end
  std::string buffer;
  std::vector<ValuesPtr> sources;

  // A constant list keeps the digest of the first comparison that makes one.
  mutable std::once_flag numbers_digested;
  mutable std::once_flag strings_digested;
  mutable Digest<SortedNumbers> number_digest;
  mutable Digest<TextCodes> string_digest;

  bool is_list() const { return shape >= Shape::numbers; }
  bool is_text() const { return shape == Shape::string || shape == Shape::strings; }
  /// The rows that are stored: 1 for a constant.
  std::size_t rows() const {
    return is_list() ? starts.size() - 1 : numbers.size() + strings.size();
  }
  std::size_t slot(std::size_t row) const { return constant ? 0 : row; }

  double number(std::size_t row) const { return numbers[slot(row)]; }
  bool boolean(std::size_t row) const { return number(row) != 0; }
  std::string_view string(std::size_t row) const { return strings[slot(row)]; }
  /// A row as a list, which for a single value has one item.
  std::span<const double> number_list(std::size_t row) const { return items(numbers, row); }
  std::span<const std::string_view> string_list(std::size_t row) const {
    return items(strings, row);
  }
  std::size_t list_size(std::size_t row) const {
    return is_list() ? starts[slot(row) + 1] - starts[slot(row)] : 1;
  }

  /// Closes the list that `numbers` or `strings` has been growing.
  void end_row() { starts.push_back(static_cast<std::uint32_t>(numbers.size() + strings.size())); }

 private:
  template <typename T>
  std::span<const T> items(const std::vector<T>& all, std::size_t row) const {
    return {all.data() + (is_list() ? starts[slot(row)] : slot(row)), list_size(row)};
  }
};

/// An empty column. It is constant if all its `sources` are, and keeps them alive.
std::shared_ptr<Values> make_values(Values::Shape shape, std::vector<ValuesPtr> sources);
/// An empty column with a value for each row.
std::shared_ptr<Values> make_column(Values::Shape shape);

/// How many rows a column computed from `sources` has.
std::size_t rows_of(std::span<const ValuesPtr> sources);

/// Fills `values` with `count` strings that `append(index, out)` writes.
template <typename Append>
void write_strings(Values& values, std::size_t count, Append append) {
  std::vector<std::size_t> ends;
  ends.reserve(count);
  for (std::size_t index = 0; index < count; ++index) {
    append(index, values.buffer);
    ends.push_back(values.buffer.size());
  }
  std::size_t start = 0;
  for (const std::size_t end : ends) {
    values.strings.emplace_back(values.buffer.data() + start, end - start);
    start = end;
  }
}

// XPath's conversions. A list converts as a node-set does: by its first item, or by having one.
ValuesPtr as_booleans(const ValuesPtr& values);
ValuesPtr as_numbers(const ValuesPtr& values);
ValuesPtr as_strings(const ValuesPtr& values);
/// These convert every item, and leave a list a list.
ValuesPtr items_as_numbers(const ValuesPtr& values);
ValuesPtr items_as_strings(const ValuesPtr& values);

/// A constant that holds its own text, so that it can outlive a tree.
ValuesPtr detached_constant(const Values& one_row);

}  // namespace coppice::worker
