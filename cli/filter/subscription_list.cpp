#include "cli/filter/subscription_list.hpp"

#include <algorithm>
#include <deque>

#include "base/error.hpp"
#include "base/first_failure.hpp"
#include "base/format.hpp"
#include "base/mutex.hpp"
#include "base/placed.hpp"
#include "base/thread_pool.hpp"
#include "base/utf8.hpp"
#include "cli/command_line/query_lines.hpp"
#include "xpath/characters.hpp"

namespace coppice::cli {
namespace {

using worker::filter::SubscriptionId;
using worker::filter::Subscriptions;

/// Lines that one thread parses while another adds its own.
constexpr std::size_t kLinesPerTurn = 256;
/// More threads gain nothing: adding takes half of the time, and only one thread can add at once.
constexpr unsigned kMostThreads = 3;

struct ParsedLine {
  std::uint64_t number = 0;
  std::string id;  // empty if the line has none
  worker::filter::Prepared prepared;
};

/// Adds a file's subscriptions in order, on any number of threads.
class ListLoader {
 public:
  ListLoader(const std::string& path, const xpath::Bindings& bindings, xpath::Language language,
             Subscriptions& subscriptions)
      : file_(path), bindings_(&bindings), language_(language), subscriptions_(&subscriptions) {}

  void work() {
    for (bool goes_on = true; goes_on;) {
      std::uint64_t turn = 0;
      std::deque<ParsedLine> parsed;
      FirstFailure failure;
      const bool is_sound = failure.attempt([&] {
        for (const QueryLine& line : take_lines(turn)) parse(line, parsed.emplace_back());
      });
      Lock lock(turn_mutex_);
      while (turn_ != turn && !has_failed_) lock.wait(next_turn_);
      if (has_failed_) return;
      has_failed_ = !is_sound || !failure.attempt([&] {
        turn_mutex_.assume_held();
        add(parsed);
      });
      ++turn_;
      next_turn_.notify_all();
      failure.rethrow();
      goes_on = parsed.size() == kLinesPerTurn;
    }
  }

  void refuse_repeated_ids();

  std::vector<std::string> first_expressions() {
    const Lock lock(file_mutex_);
    std::vector<std::string> expressions;
    expressions.reserve(first_lines_.size());
    for (const QueryLine& line : first_lines_) {
      const auto [id, expression] = split_subscription(line.xpath);
      expressions.emplace_back(expression);
    }
    return expressions;
  }

 private:
  std::vector<QueryLine> take_lines(std::uint64_t& turn) {
    const Lock lock(file_mutex_);
    turn = turns_given_++;
    std::vector<QueryLine> lines;
    while (std::optional<QueryLine> line = file_.next()) {
      lines.push_back(std::move(*line));
      if (lines.size() == kLinesPerTurn) break;
    }
    if (turn == 0) first_lines_ = lines;
    return lines;
  }

  void parse(const QueryLine& line, ParsedLine& parsed) const try {
    const auto [id, expression] = split_subscription(line.xpath);
    parsed.number = line.number;
    parsed.id = id;
    if (find_invalid_utf8(parsed.id) != std::string_view::npos) {
      throw Error(ErrorCode::bad_query, "the id is not valid UTF-8", "Save the file as UTF-8.");
    }
    parsed.prepared = subscriptions_->prepare(expression, *bindings_, language_);
  } catch (const Error& error) {
    throw placed(error, formatted("{}:{}", file_.name(), line.number));
  }

  void add(std::deque<ParsedLine>& parsed) REQUIRES(turn_mutex_) {
    for (ParsedLine& line : parsed) {
      has_ids_ = has_ids_ || !line.id.empty();
      lines_.push_back(line.number);
      subscriptions_->add(line.id.empty() ? std::to_string(line.number) : std::move(line.id),
                          std::move(line.prepared));
    }
  }

  Mutex file_mutex_;
  QueryLines file_;
  std::uint64_t turns_given_ GUARDED_BY(file_mutex_) = 0;
  std::vector<QueryLine> first_lines_ GUARDED_BY(file_mutex_);
  const xpath::Bindings* bindings_;
  xpath::Language language_;

  Mutex turn_mutex_;
  std::condition_variable next_turn_;
  std::uint64_t turn_ GUARDED_BY(turn_mutex_) = 0;
  bool has_failed_ GUARDED_BY(turn_mutex_) = false;
  Subscriptions* subscriptions_;
  IdVector<SubscriptionId, std::uint64_t> lines_ GUARDED_BY(turn_mutex_);
  bool has_ids_ GUARDED_BY(turn_mutex_) = false;
};

void ListLoader::refuse_repeated_ids() {
  const Lock lock(turn_mutex_);
  if (!has_ids_) return;
  std::vector<SubscriptionId> by_label;
  by_label.reserve(lines_.size());
  for (const SubscriptionId id : lines_.ids()) by_label.push_back(id);
  const auto label = [&](SubscriptionId id) -> std::string_view {
    return subscriptions_->label(id);
  };
  std::ranges::stable_sort(by_label, {}, label);
  const auto first = std::ranges::adjacent_find(by_label, {}, label);
  if (first == by_label.end()) return;
  throw Error(ErrorCode::bad_query,
              formatted("{}:{}: line {} already has the id '{}'", file_.name(), lines_[first[1]],
                        lines_[*first], label(*first)),
              "Give each subscription an id of its own, or join their expressions with |.");
}

}  // namespace

void add_expressions(std::span<const std::string> expressions, const xpath::Bindings& bindings,
                     xpath::Language language, Subscriptions& subscriptions) {
  for (std::size_t index = 0; index < expressions.size(); ++index) {
    const std::string id = std::to_string(index + 1);
    try {
      subscriptions.add(id, subscriptions.prepare(expressions[index], bindings, language));
    } catch (const Error& error) {
      if (expressions.size() == 1) throw;
      throw placed(error, "expression " + id);
    }
  }
}

std::vector<std::string> add_subscription_file(const std::string& path,
                                               const xpath::Bindings& bindings,
                                               xpath::Language language, unsigned threads,
                                               Subscriptions& subscriptions) {
  ListLoader loader(path, bindings, language, subscriptions);
  const unsigned others = std::min(threads, kMostThreads) - 1;
  ThreadPool(others).share(others, [&] { loader.work(); });
  loader.refuse_repeated_ids();
  return loader.first_expressions();
}

}  // namespace coppice::cli
