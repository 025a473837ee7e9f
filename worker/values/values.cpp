#include "worker/values/values.hpp"

#include <algorithm>
#include <cmath>

#include "xpath/notes/observations.hpp"
#include "xpath/number.hpp"

namespace coppice::worker {
namespace {

using Shape = Values::Shape;

/// The first item of each list, or what an empty node-set gives.
ValuesPtr first_items(const ValuesPtr& values) {
  if (!values->is_list()) return values;
  const auto firsts = make_values(values->is_text() ? Shape::string : Shape::number, {values});
  for (std::size_t row = 0; row < values->rows(); ++row) {
    const bool any = values->list_size(row) > 0;
    if (values->is_text()) {
      firsts->strings.push_back(any ? values->string_list(row)[0] : "");
    } else {
      firsts->numbers.push_back(any ? values->number_list(row)[0] : std::nan(""));
    }
  }
  return firsts;
}

}  // namespace

std::shared_ptr<Values> make_column(Shape shape) {
  auto values = std::make_shared<Values>();
  values->shape = shape;
  if (values->is_list()) values->starts.push_back(0);
  return values;
}

std::shared_ptr<Values> make_values(Shape shape, std::vector<ValuesPtr> sources) {
  auto values = make_column(shape);
  values->constant =
      std::ranges::all_of(sources, [](const ValuesPtr& source) { return source->constant; });
  const std::size_t rows = rows_of(sources);
  if (values->is_text()) {
    values->strings.reserve(rows);
    values->sources = std::move(sources);
  } else {
    values->numbers.reserve(rows);
  }
  return values;
}

std::size_t rows_of(std::span<const ValuesPtr> sources) {
  for (const ValuesPtr& source : sources) {
    if (!source->constant) return source->rows();
  }
  return 1;
}

ValuesPtr as_booleans(const ValuesPtr& values) {
  if (values->shape == Shape::boolean) return values;
  const auto booleans = make_values(Shape::boolean, {values});
  for (std::size_t row = 0; row < values->rows(); ++row) {
    const bool holds = values->is_list()   ? values->list_size(row) > 0
                       : values->is_text() ? !values->string(row).empty()
                                           : std::fabs(values->number(row)) > 0;
    booleans->numbers.push_back(holds ? 1 : 0);
  }
  return booleans;
}

ValuesPtr as_numbers(const ValuesPtr& values) { return items_as_numbers(first_items(values)); }

ValuesPtr as_strings(const ValuesPtr& values) { return items_as_strings(first_items(values)); }

ValuesPtr items_as_numbers(const ValuesPtr& values) {
  if (values->shape == Shape::number || values->shape == Shape::numbers) return values;
  const auto numbers = make_values(values->is_list() ? Shape::numbers : Shape::number, {values});
  numbers->starts = values->starts;
  if (values->shape == Shape::boolean) numbers->numbers = values->numbers;
  for (const std::string_view text : values->strings) {
    numbers->numbers.push_back(xpath::read_number(text));
  }
  return numbers;
}

ValuesPtr items_as_strings(const ValuesPtr& values) {
  if (values->is_text()) return values;
  const auto strings = make_values(values->is_list() ? Shape::strings : Shape::string, {values});
  strings->starts = values->starts;
  write_strings(*strings, values->numbers.size(), [&](std::size_t index, std::string& out) {
    const double number = values->numbers[index];
    if (values->shape == Shape::boolean) {
      out += number != 0 ? "true" : "false";
    } else {
      out += xpath::format_number(number);
    }
  });
  return strings;
}

ValuesPtr detached_constant(const Values& one_row) {
  const auto copy = make_values(one_row.shape, {});
  copy->numbers = one_row.numbers;
  copy->starts = one_row.starts;
  write_strings(*copy, one_row.strings.size(),
                [&](std::size_t index, std::string& out) { out += one_row.strings[index]; });
  return copy;
}

}  // namespace coppice::worker
