#include "worker/filter/match/excerpts.hpp"

#include <numeric>
#include "storage/segment/draft_tree.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/filter/match/failure.hpp"
#include "worker/filter/match/items.hpp"
#include "worker/filter/match/xquery_answers.hpp"
#include "worker/messages/bindings.hpp"
#include "worker/output/item_writer.hpp"
#include "xpath/notes/observations.hpp"

namespace coppice::worker::filter {
namespace {

/// So large that the builder never cuts, and seals only when it is told to.
constexpr std::uint64_t kEndlessSegment = std::uint64_t{1} << 60;
constexpr std::uint64_t kCacheBytes = std::uint64_t{64} << 20;
/// The operators work on columns, and gain from this much at a time.
constexpr std::size_t kBytesPerAnswer = std::size_t{256} << 10;
/// Any limit makes a writer note where its items end.
constexpr PageBounds kItemByItem{.items = PageBounds::kNoLimit - 1};

}  // namespace

Excerpts::Excerpts(const Subscriptions& subscriptions, const MatchOptions& options, Names& names,
                   MessageBuilder& messages, Sink& sink)
    : subscriptions_(&subscriptions),
      options_(&options),
      names_(&names),
      messages_(&messages),
      sink_(&sink),
      builder_(
          {.segment_bytes = kEndlessSegment}, [] { return storage::SegmentId(); },
          [this](storage::Draft draft) { draft_ = std::move(draft); }) {}

void Excerpts::start_document(std::string_view name, const DfaState& state) {
  document_ = name;
  spine_.drop_after({});
  spine_marks_.clear();
  spine_.start_document(name);
  enter(state);
}

void Excerpts::start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                             std::span<const xml::NamespaceDeclaration> declarations,
                             const DfaState& state) {
  enter(state);
  if (takes(0)) {
    ++depth_;
    for (const xml::Attribute& attribute : attributes) takes(attribute.value.size());
    return builder_.start_element(name, attributes, declarations);
  }
  spine_marks_.push_back(spine_.mark());
  spine_.start_element(*names_, name, attributes, declarations);
}

void Excerpts::end_element() {
  if (!is_recording_) {
    spine_.drop_after(spine_marks_.back());
    spine_marks_.pop_back();
    return;
  }
  builder_.end_element();
  if (--depth_ > 0 || is_whole_document_) return;
  end_excerpt();
  if (bytes_ >= kBytesPerAnswer) answer();
}

void Excerpts::end_document(bool is_complete) {
  if (is_recording_ && is_complete) end_excerpt();
  if (std::exchange(is_recording_, false)) builder_.discard_document();
  answer();
  for (const SubscriptionId& id : subscriptions_->aggregates()) {
    if (subscriptions_->buffered(id).xquery) {
      if (is_complete) attempt(id, [&] { answers_of(id).finish(); });
      continue;
    }
    const double result = aggregates_[id].result(*subscriptions_->buffered(id).aggregate);
    if (is_complete) sink_->deliver({&id, 1}, number_item(options_->style, document_, result));
  }
  aggregates_.clear();
  xquery_answers_.clear();
}

void Excerpts::answer() {
  if (is_recording_ || due_.empty()) return;
  std::vector<SubscriptionId> due;
  for (const Roles* roles : std::exchange(due_, {})) {
    due.insert(due.end(), roles->buffered.begin(), roles->buffered.end());
  }
  is_due_.clear();
  peak_bytes_ = std::max(peak_bytes_, std::exchange(bytes_, 0));
  if (builder_.finish().empty()) return;
  std::ranges::sort(due);
  due.erase(std::ranges::unique(due).begin(), due.end());

  const auto needs_namespaces = [&](SubscriptionId id) {
    return subscriptions_->buffered(id).plan.namespace_nodes;
  };
  // The items of an XQuery may keep the tree until the document ends.
  struct CachedTree {
    storage::Cache cache{kCacheBytes};
    std::unique_ptr<storage::Tree> tree;
  };
  const auto plain = std::make_shared<CachedTree>();
  const std::unique_ptr<storage::Tree> with_namespaces =
      std::ranges::any_of(due, needs_namespaces) ? tree_with_namespaces(draft_, plain->cache)
                                                 : nullptr;
  plain->tree = tree_of(std::move(draft_), plain->cache);
  for (const SubscriptionId id : due) {
    attempt(id, [&] {
      if (subscriptions_->buffered(id).xquery)
        return answers_of(id).add({plain, plain->tree.get()});
      run(id, needs_namespaces(id) ? *with_namespaces : *plain->tree);
    });
  }
}

void Excerpts::attempt(SubscriptionId id, const std::function<void()>& work) {
  try {
    sink_->evaluate(id, work);
  } catch (const Error& error) {
    // An XQuery can pass a limit by its own fault, as a runaway recursion does.
    const bool is_own_limit =
        error.code() == ErrorCode::limit && subscriptions_->buffered(id).xquery;
    report_failure(is_own_limit ? Error(ErrorCode::bad_query, error.what(), error.hint()) : error,
                   document_, *subscriptions_, id, *sink_);
  }
}

XQueryAnswers& Excerpts::answers_of(SubscriptionId id) {
  std::shared_ptr<XQueryAnswers>& answers = xquery_answers_[id];
  if (!answers) {
    answers = std::make_shared<XQueryAnswers>(*subscriptions_->buffered(id).xquery, *options_,
                                              [this, id](std::string_view item) {
                                                sink_->deliver({&id, 1}, item);
                                              });
  }
  return *answers;
}

void Excerpts::enter(const DfaState& state) {
  for (const Roles* roles : state.with_buffered) {
    std::uint32_t& known = is_due_[reinterpret_cast<std::uintptr_t>(roles)];
    if (std::exchange(known, 0) == kNone) due_.push_back(roles);
  }
  if (is_recording_ || state.with_buffered.empty()) return;
  is_recording_ = true;
  is_whole_document_ = state.members[0] == Nfa::kStart;
  depth_ = 0;
  bytes_ += spine_.source_bytes({}) + (spine_marks_.size() + 1) * kBytesPerNode;
  spine_.replay(builder_);
}

void Excerpts::end_excerpt() {
  for (std::size_t open = spine_marks_.size(); open > 0; --open) builder_.end_element();
  builder_.end_document(0);
  is_recording_ = false;
}

void Excerpts::run(SubscriptionId id, storage::Tree& tree) {
  BufferedQuery& query = subscriptions_->buffered(id);
  const plan::Plan& plan = query.plan;
  const Slice slice(tree, 0, {});
  Evaluator evaluator(query.state, slice, {});
  if (plan.answer == plan::Answer::groups) {
    return for_each_group(plan, evaluator, 0, [&](const Group* group) {
      if (group != nullptr) messages_->add(id, group->view());
      return true;
    });
  }
  if (query.aggregate) {
    Aggregate& aggregate = aggregates_[id];
    for (const NodeId node : evaluator.set(plan.result).nodes()) {
      aggregate.add(xpath::read_number(tree.value(node)));
    }
    return;
  }
  const bool selects = plan.answer == plan::Answer::nodes;
  std::vector<ValuesPtr> columns;
  const auto write = [&](const Frame& batch, std::size_t /*first*/) {
    ItemWriter writer(options_->style, slice, kItemByItem);
    const ValuesPtr values = selects ? nullptr : evaluator.value(plan.result, batch);
    columns.clear();
    std::vector<std::uint64_t> positions(plan.columns.empty() ? 0 : batch.nodes.size());
    if (!positions.empty()) {
      std::iota(positions.begin(), positions.end(), rows_[id] + 1);
      rows_[id] = positions.back();
    }
    const Frame rows{batch.nodes, batch.domain, positions, positions};
    for (const plan::OpId column : plan.columns) columns.push_back(evaluator.value(column, rows));
    for (std::size_t row = 0; row < batch.nodes.size(); ++row) {
      if (selects) {
        writer.node(batch.nodes[row], columns, row);
      } else if (!options_->skips_false || values->shape != Values::Shape::boolean ||
                 values->boolean(row)) {
        writer.value(*values, row, batch.nodes[row]);
      }
    }
    Page page = writer.take();
    page.ends.resize(page.items);  // items that are only counted are empty
    std::size_t start = 0;
    for (const std::size_t end : page.ends) {
      sink_->deliver({&id, 1}, {page.bytes.data() + start, end - start});
      start = end;
    }
    return true;
  };
  evaluator.in_batches({evaluator.set(selects ? plan.result : plan.context).nodes()}, write);
}

}  // namespace coppice::worker::filter
