// The set of standing queries, and the entry to index/. It compiles each subscription into the
// shared NFA, facts and conditions if it can stream, and into an ordinary plan if it cannot.
#pragma once

#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "worker/eval/query_state.hpp"
#include "worker/filter/index/return_clauses.hpp"
#include "xpath/language.hpp"

namespace coppice::worker::filter {

/// What a subscription does with the nodes at the end of its main path.
enum class Purpose : std::uint8_t { select, count, bind };

/// The subscriptions that have the same main path, with predicates on the same steps. They differ
/// only in their conditions, and are joined together.
struct JoinGroup {
  /// From each anchor to the next, and from the last to the results.
  SmallVector<LinkId, 3> links;
  StateId end = kNone;
  std::uint32_t trigger = 0;  // the anchor whose condition the members listen to
  /// Whether that condition reads `last()`, and so may trigger before it is decided.
  bool is_provisional = false;
  Purpose purpose = Purpose::select;
  std::vector<SubscriptionId> members;
};

struct StandingXQuery;

/// A subscription that the operators of stored queries answer on excerpts.
struct BufferedQuery {
  plan::Plan plan;
  std::vector<Path> paths;
  /// If the query is such a function of nodes, the plan gives just the nodes.
  std::optional<xpath::Function> aggregate;
  QueryState state{plan, {}};
  std::shared_ptr<StandingXQuery> xquery;  // in place of the plan
};

/// A query that is ready to be added. It points into the query's expression.
struct Prepared {
  std::unique_ptr<const xpath::Expr> parsed;  // that expression, if the query came as text
  std::unique_ptr<const xpath::Flwr> flwr;    // likewise
  std::optional<Twig> twig;                   // of a FLWR, its bindings that pass `where`
  std::vector<SlotTerm> slots;                // of a FLWR with a twig
  std::unique_ptr<BufferedQuery> buffered;    // unless there is a twig
};

/// The standing queries, and their index. Any number of matchers may read it at once. Change it
/// only while all of them are between documents, and `commit` before they go on. A change costs
/// what it adds or removes, and leaves the rest as it is.
class Subscriptions {
 public:
  /// `columns` are computed for each result of each subscription.
  explicit Subscriptions(std::vector<xpath::Expr> columns = {}, const Sharing& sharing = {})
      : columns_(std::move(columns)), sharing_(sharing) {}
  Subscriptions(const Subscriptions&) = delete;
  Subscriptions& operator=(const Subscriptions&) = delete;

  /// Compiles a query without changing the index, so it may run on any thread at any time. Throws
  /// `bad_query`.
  Prepared prepare(const xpath::Expr& query) const;
  /// Likewise, from its text in either language.
  Prepared prepare(std::string_view text, const xpath::Bindings& bindings,
                   xpath::Language language = xpath::Language::automatic) const;
  /// Gives the columns' texts, for subscriptions in XQuery. If the constructor has had no columns,
  /// XPath 1.0 cannot read them, and then no subscription is taken in that language.
  void set_column_texts(std::vector<std::string> texts) { column_texts_ = std::move(texts); }
  /// Numbers count from 0, but those of removed subscriptions are given out again. `query` is left
  /// for the caller to destroy.
  SubscriptionId add(std::string label, Prepared&& query);
  SubscriptionId add(std::string label, const xpath::Expr& query) {
    return add(std::move(label), prepare(query));
  }
  void remove(SubscriptionId id);
  void commit() { conditions_.commit(); }

  std::size_t size() const { return entries_.size(); }
  /// A number that is greater than every subscription's id.
  std::uint32_t bound() const { return entries_.bound(); }
  /// The numbers below `bound`. Each names a subscription unless some have been removed.
  auto ids() const { return entries_.ids(); }
  const std::string& label(SubscriptionId id) const { return entries_[id].label; }
  /// Says for `--explain` whether the subscription streams, or what it buffers.
  std::string describe(SubscriptionId id) const;

  const Nfa& nfa() const { return nfa_; }
  const Facts& facts() const { return facts_; }
  const Conditions& conditions() const { return conditions_; }
  const ReturnClauses& return_clauses() const { return return_clauses_; }
  const Pool<JoinGroupId, JoinGroup>& join_groups() const { return join_groups_; }
  /// The subscription's conditions, one for each of its anchors.
  std::span<const ConditionId> conditions_of(SubscriptionId id) const {
    return entries_[id].conditions;
  }
  void prefetch(const Listener& listener) const {
    __builtin_prefetch(&entries_[listener.subscription]);
    __builtin_prefetch(&conditions_[listener.other].code);
  }
  /// The join groups of `count(...)`, which answer for every document.
  std::span<const JoinGroupId> counted_groups() const { return counted_groups_; }
  /// Likewise the buffered subscriptions with an aggregate, and those in XQuery that do not stream.
  std::span<const SubscriptionId> aggregates() const { return aggregates_; }
  BufferedQuery& buffered(SubscriptionId id) const { return *buffered_.at(id); }
  std::size_t buffered_count() const { return buffered_.size(); }

 private:
  struct Entry {
    SmallVector<ConditionId, 3> conditions;
    std::string label;
    JoinGroupId join_group = kNone;  // none if it is buffered
    std::uint32_t place_among_members = 0;
    std::uint32_t place_among_listeners = 0;
  };

  bool may_stream() const { return sharing_.paths && columns_.empty(); }
  Prepared prepare_xpath1(std::string_view text, const xpath::Bindings& bindings) const;
  Prepared prepare_flwr(xpath::Flwr parsed) const;
  Prepared prepare_xquery(std::string_view text, const xpath::Bindings& bindings) const;
  SubscriptionId add_streamed(std::string label, const Twig& twig, Purpose purpose);
  SubscriptionId add_buffered(std::string label, std::unique_ptr<BufferedQuery> query);
  JoinGroupId intern(JoinGroup join_group);
  void remove_streamed(const Entry& entry);

  std::vector<xpath::Expr> columns_;
  std::vector<std::string> column_texts_;
  Sharing sharing_;
  Nfa nfa_;
  Facts facts_{nfa_};
  Conditions conditions_{nfa_, facts_, sharing_};
  ReturnClauses return_clauses_{nfa_, conditions_, sharing_};
  Pool<JoinGroupId, JoinGroup> join_groups_;
  Pool<SubscriptionId, Entry> entries_;
  std::vector<JoinGroupId> counted_groups_;
  std::vector<SubscriptionId> aggregates_;
  std::unordered_map<SubscriptionId, std::unique_ptr<BufferedQuery>> buffered_;
};

}  // namespace coppice::worker::filter
