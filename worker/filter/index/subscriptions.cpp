#include "worker/filter/index/subscriptions.hpp"

#include <algorithm>
#include <array>

#include "plan/planner.hpp"
#include "worker/filter/index/locality.hpp"
#include "worker/filter/index/standing_xquery.hpp"

namespace coppice::worker::filter {
namespace {

std::string abbreviated(const Path& path) {
  std::string text;
  for (const plan::Step& step : path) {
    text += (step.axis == Axis::child ? "/" : "//") + xpath::to_string(step.test);
  }
  return text;
}

bool is_aggregate(const xpath::Expr& query) {
  using enum xpath::Function;
  constexpr std::array kAggregates = {count, sum, avg, min, max};
  return query.kind == xpath::Expr::Kind::call &&
         std::ranges::count(kAggregates, query.function) > 0 &&
         query.operands[0].type == xpath::Type::node_set;
}

/// Compiles a FLWR for streaming. The result is empty unless its bindings and all its slots can
/// stream.
Prepared streamed_form(const xpath::Flwr& flwr) {
  if (flwr.condition) return {};
  Prepared prepared{.twig = twig_of(flwr.bindings)};
  // The buffer cannot copy a document into an element that has a default namespace.
  if (!prepared.twig || (prepared.twig->anchors.empty() && prepared.twig->tail.empty())) return {};
  for (const xpath::Slot& slot : flwr.slots) {
    std::optional<SlotTerm> term = slot_term_of(slot.expr);
    if (!term) return {};
    prepared.slots.push_back(std::move(*term));
  }
  return prepared;
}

std::unique_ptr<BufferedQuery> buffered_form(const xpath::Flwr& flwr,
                                             const std::vector<xpath::Expr>& columns) {
  auto query = std::make_unique<BufferedQuery>();
  const plan::PlanOptions options{
      .algorithm = plan::Algorithm::steps, .per_document = true, .columns = columns, .flwr = &flwr};
  query->plan = plan::make_plan(flwr.bindings, options, plan::Outline(), {});
  std::vector<xpath::Expr> slots;
  slots.reserve(flwr.slots.size());
  for (const xpath::Slot& slot : flwr.slots) slots.push_back(slot.expr);
  query->paths =
      query->plan.each == plan::kNoOp ? excerpt_paths(flwr.bindings, slots) : std::vector<Path>(1);
  return query;
}

bool answers_at_the_end(const BufferedQuery& query) {
  return query.aggregate || (query.xquery && !query.xquery->streams());
}

/// Removes the item at `place` by moving the last item there, and returns the moved item.
auto swap_out(auto& items, std::uint32_t place) {
  const auto moved = items[place] = items.back();
  items.pop_back();
  return moved;
}

}  // namespace

Prepared Subscriptions::prepare(const xpath::Expr& query) const {
  Prepared prepared{.twig = may_stream() ? twig_of(query) : std::nullopt};
  if (prepared.twig) return prepared;
  prepared.buffered = std::make_unique<BufferedQuery>();
  const bool aggregates = columns_.empty() && is_aggregate(query);
  const xpath::Expr& planned = aggregates ? query.operands[0] : query;
  const plan::PlanOptions options{
      .algorithm = plan::Algorithm::steps, .per_document = true, .columns = columns_};
  prepared.buffered->plan = plan::make_plan(planned, options, plan::Outline(), {});
  prepared.buffered->paths = excerpt_paths(planned, columns_);
  if (aggregates) prepared.buffered->aggregate = query.function;
  return prepared;
}

Prepared Subscriptions::prepare(std::string_view text, const xpath::Bindings& bindings,
                                xpath::Language language) const {
  if (language == xpath::Language::xquery || columns_.size() < column_texts_.size())
    return prepare_xquery(text, bindings);
  try {
    return prepare_xpath1(text, bindings);
  } catch (const Error& error) {
    if (language == xpath::Language::xpath1 || !xpath::is_refusal(error)) throw;
  }
  return prepare_xquery(text, bindings);
}

Prepared Subscriptions::prepare_xquery(std::string_view text,
                                       const xpath::Bindings& bindings) const {
  auto standing = std::make_shared<StandingXQuery>(text, bindings, column_texts_);
  if (const xpath::Expr* path = standing->plain_path(); path != nullptr && may_stream()) {
    Prepared prepared{.parsed = std::make_unique<const xpath::Expr>(*path)};
    prepared.twig = twig_of(*prepared.parsed);
    if (prepared.twig) return prepared;
  }
  Prepared prepared{.buffered = std::make_unique<BufferedQuery>()};
  prepared.buffered->paths = standing->excerpt_paths();
  prepared.buffered->xquery = std::move(standing);
  return prepared;
}

Prepared Subscriptions::prepare_xpath1(std::string_view text,
                                       const xpath::Bindings& bindings) const {
  if (xpath::is_flwr(text)) return prepare_flwr(xpath::parse_flwr(text, bindings));
  auto query = std::make_unique<const xpath::Expr>(xpath::parse(text, bindings));
  Prepared prepared = prepare(*query);
  prepared.parsed = std::move(query);
  return prepared;
}

Prepared Subscriptions::prepare_flwr(xpath::Flwr parsed) const {
  auto flwr = std::make_unique<const xpath::Flwr>(std::move(parsed));
  Prepared prepared = may_stream() ? streamed_form(*flwr) : Prepared();
  if (!prepared.twig) prepared.buffered = buffered_form(*flwr, columns_);
  prepared.flwr = std::move(flwr);
  return prepared;
}

SubscriptionId Subscriptions::add(std::string label, Prepared&& query) {
  const Purpose purpose = query.flwr                             ? Purpose::bind
                          : query.twig && query.twig->is_counted ? Purpose::count
                                                                 : Purpose::select;
  const SubscriptionId id = query.twig ? add_streamed(std::move(label), *query.twig, purpose)
                                       : add_buffered(std::move(label), std::move(query.buffered));
  if (!query.flwr) return id;
  return_clauses_.add(id, *query.flwr,
                      query.twig ? join_groups_[entries_[id].join_group].end : kNone, query.slots);
  // A FLWR that gives one message for the whole document needs one matcher to see all of it.
  if (return_clauses_.templates()[return_clauses_[id].message_template].gathers())
    nfa_.make_anchor(Nfa::kStart);
  return id;
}

void Subscriptions::remove(SubscriptionId id) {
  return_clauses_.remove(id);
  if (entries_[id].join_group != kNone) {
    remove_streamed(entries_[id]);
  } else {
    for (const Path& path : buffered(id).paths) {
      std::erase(nfa_.change_roles(nfa_.extend(Nfa::kStart, path)).buffered, id);
    }
    if (answers_at_the_end(buffered(id))) std::erase(aggregates_, id);
    buffered_.erase(id);
  }
  entries_.remove(id);
}

std::string Subscriptions::describe(SubscriptionId id) const {
  if (entries_[id].join_group != kNone) return "streams";
  std::string paths;
  for (const Path& path : buffered(id).paths) {
    paths += (paths.empty() ? "" : " | ") + abbreviated(path);
  }
  return paths.empty() ? "buffers the document" : "buffers each " + paths;
}

SubscriptionId Subscriptions::add_streamed(std::string label, const Twig& twig, Purpose purpose) {
  Entry entry{.label = std::move(label)};
  JoinGroup join_group{.end = Nfa::kStart, .purpose = purpose};
  const auto advance = [&](const Path& path) {
    if (!entry.conditions.empty()) join_group.links.push_back(nfa_.link(join_group.end, path));
    join_group.end = nfa_.extend(join_group.end, path);
  };
  for (const Anchor& anchor : twig.anchors) {
    advance(anchor.path);
    entry.conditions.push_back(conditions_.acquire(join_group.end, anchor.predicates));
    // On a tie the deeper anchor wins, since it is decided first.
    if (conditions_[entry.conditions.back()].share <=
        conditions_[entry.conditions[join_group.trigger]].share) {
      join_group.trigger = static_cast<std::uint32_t>(entry.conditions.size() - 1);
      join_group.is_provisional = std::ranges::any_of(anchor.predicates, reads_size);
    }
  }
  advance(twig.tail);
  for (std::size_t level = 0; level < entry.conditions.size(); ++level) {
    if (level == join_group.trigger && !join_group.is_provisional) continue;
    nfa_.make_revisited(conditions_[entry.conditions[level]].state);
  }

  const ConditionId trigger =
      entry.conditions.empty() ? kNone : entry.conditions[join_group.trigger];
  entry.join_group = intern(std::move(join_group));
  const SubscriptionId id = entries_.add(std::move(entry));
  Entry& added = entries_[id];
  std::vector<SubscriptionId>& members = join_groups_[added.join_group].members;
  added.place_among_members = static_cast<std::uint32_t>(members.size());
  members.push_back(id);
  if (trigger != kNone) {
    conditions_.index(trigger);
    auto& listeners = conditions_[trigger].listeners;
    added.place_among_listeners = static_cast<std::uint32_t>(listeners.size());
    const bool has_other = added.conditions.size() > 1;
    const std::size_t other = join_groups_[added.join_group].trigger == 0 ? 1 : 0;
    listeners.push_back({added.join_group, id, has_other ? added.conditions[other] : kNone});
  }
  return id;
}

SubscriptionId Subscriptions::add_buffered(std::string label,
                                           std::unique_ptr<BufferedQuery> query) {
  const SubscriptionId id = entries_.add({.label = std::move(label)});
  for (const Path& path : query->paths) {
    nfa_.change_roles(nfa_.extend(Nfa::kStart, path)).buffered.push_back(id);
  }
  if (answers_at_the_end(*query)) {
    aggregates_.push_back(id);
    // An aggregate over the whole document needs one matcher to see all of it.
    nfa_.make_anchor(Nfa::kStart);
  }
  buffered_.emplace(id, std::move(query));
  return id;
}

JoinGroupId Subscriptions::intern(JoinGroup join_group) {
  if (const Roles* roles = nfa_.roles(join_group.end); roles != nullptr && sharing_.joins) {
    for (const JoinGroupId id : roles->join_groups) {
      const JoinGroup& known = join_groups_[id];
      if (known.links == join_group.links && known.trigger == join_group.trigger &&
          known.is_provisional == join_group.is_provisional &&
          known.purpose == join_group.purpose) {
        return id;
      }
    }
  }
  const JoinGroupId id = join_groups_.add(std::move(join_group));
  nfa_.change_roles(join_groups_[id].end).join_groups.push_back(id);
  if (join_groups_[id].purpose == Purpose::count) {
    counted_groups_.push_back(id);
    nfa_.make_anchor(Nfa::kStart);
  }
  return id;
}

void Subscriptions::remove_streamed(const Entry& entry) {
  JoinGroup& join_group = join_groups_[entry.join_group];
  if (!entry.conditions.empty()) {
    const std::uint32_t place = entry.place_among_listeners;
    const Listener moved =
        swap_out(conditions_[entry.conditions[join_group.trigger]].listeners, place);
    entries_[moved.subscription].place_among_listeners = place;
  }
  for (const ConditionId condition : entry.conditions) conditions_.release(condition);
  const std::uint32_t place = entry.place_among_members;
  COPPICE_ASSERT(&entries_[join_group.members[place]] == &entry);
  entries_[swap_out(join_group.members, place)].place_among_members = place;
  if (!join_group.members.empty()) return;
  std::erase(nfa_.change_roles(join_group.end).join_groups, entry.join_group);
  if (join_group.purpose == Purpose::count) std::erase(counted_groups_, entry.join_group);
  join_groups_.remove(entry.join_group);
}

}  // namespace coppice::worker::filter
