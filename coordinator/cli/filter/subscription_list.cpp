#include "coordinator/cli/filter/subscription_list.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "base/error.hpp"
#include "coordinator/cli/query_lines.hpp"
#include "xpath/characters.hpp"

namespace coppice::coordinator::cli {
namespace {

using worker::filter::SubscriptionId;
using worker::filter::Subscriptions;

Error placed(const Error& error, std::string_view place) {
  return {error.code(), fmt::format("{}: {}", place, error.what()), error.hint()};
}

/// Returns whether the line has an id of its own.
bool add_line(const QueryLine& line, const xpath::Bindings& bindings,
              Subscriptions& subscriptions) {
  const std::string_view text = line.xpath;
  const std::size_t tab = text.find('\t');
  // A tab with only blanks before it is indentation.
  const bool has_id = tab != std::string_view::npos && text.find_first_not_of(' ') < tab;
  std::string id = has_id ? std::string(text.substr(0, tab)) : std::to_string(line.number);
  if (xpath::find_invalid_utf8(id) != std::string_view::npos) {
    throw Error(ErrorCode::bad_query, "the id is not valid UTF-8", "Save the file as UTF-8.");
  }
  subscriptions.add(std::move(id), xpath::parse(text.substr(has_id ? tab + 1 : 0), bindings));
  return has_id;
}

/// `lines` has the line of each subscription.
void refuse_repeated_ids(const Subscriptions& subscriptions, std::span<const std::uint64_t> lines,
                         const std::string& file) {
  std::vector<SubscriptionId> by_label(lines.size());
  std::iota(by_label.begin(), by_label.end(), 0);
  const auto label = [&](SubscriptionId id) -> std::string_view { return subscriptions.label(id); };
  std::ranges::stable_sort(by_label, {}, label);
  const auto first = std::ranges::adjacent_find(by_label, {}, label);
  if (first == by_label.end()) return;
  throw Error(ErrorCode::bad_query,
              fmt::format("{}:{}: line {} already has the id '{}'", file, lines[first[1]],
                          lines[*first], label(*first)),
              "Give each subscription an id of its own, or join their expressions with |.");
}

}  // namespace

void add_expressions(std::span<const std::string> expressions, const xpath::Bindings& bindings,
                     Subscriptions& subscriptions) {
  for (std::size_t index = 0; index < expressions.size(); ++index) {
    const std::string id = std::to_string(index + 1);
    try {
      subscriptions.add(id, xpath::parse(expressions[index], bindings));
    } catch (const Error& error) {
      if (expressions.size() == 1) throw;
      throw placed(error, "expression " + id);
    }
  }
}

void add_subscription_file(const std::string& path, const xpath::Bindings& bindings,
                           Subscriptions& subscriptions) {
  QueryLines file(path);
  std::vector<std::uint64_t> lines;
  bool has_ids = false;
  while (const std::optional<QueryLine> line = file.next()) {
    try {
      has_ids = add_line(*line, bindings, subscriptions) || has_ids;
    } catch (const Error& error) {
      throw placed(error, fmt::format("{}:{}", file.name(), line->number));
    }
    lines.push_back(line->number);
  }
  if (has_ids) refuse_repeated_ids(subscriptions, lines, file.name());
}

}  // namespace coppice::coordinator::cli
