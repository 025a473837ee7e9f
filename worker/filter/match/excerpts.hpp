// The filter's fallback for queries that cannot be matched in one pass. It buffers the subtrees
// that index/locality.hpp names, and evaluates them with the engine of stored queries.
#pragma once

#include <unordered_map>
#include <vector>

#include "storage/segment/builder.hpp"
#include "storage/segment/tree.hpp"
#include "worker/eval/evaluator.hpp"
#include "worker/filter/match/aggregate.hpp"
#include "worker/filter/match/dfa.hpp"
#include "worker/filter/match/event_log.hpp"
#include "worker/filter/match/match_options.hpp"
#include "worker/filter/match/message_builder.hpp"
#include "worker/filter/match/sink.hpp"

namespace coppice::worker::filter {

class XQueryAnswers;

/// Answers the subscriptions that do not stream. It copies the excerpts that they need into a
/// segment in memory, one copy for all of them, and runs their plans on several excerpts at a time.
class Excerpts {
 public:
  /// The arguments must outlive this.
  Excerpts(const Subscriptions& subscriptions, const MatchOptions& options, Names& names,
           MessageBuilder& messages, Sink& sink);

  // The events of a document, with the states of their nodes.
  void start_document(std::string_view name, const DfaState& state);
  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations,
                     const DfaState& state);
  void end_element();
  void text(std::string_view piece) {
    if (takes(piece.size())) builder_.text(piece);
  }
  void comment(std::string_view content) {
    if (takes(content.size())) builder_.comment(content);
  }
  void processing_instruction(std::string_view target, std::string_view data) {
    if (takes(data.size())) builder_.processing_instruction(target, data);
  }
  /// An excerpt that is still open is dropped, unless it is the whole document and `is_complete`.
  void end_document(bool is_complete);

  /// Delivers the results of the excerpts so far, unless one is open.
  void answer();
  std::size_t peak_bytes() const { return peak_bytes_; }

 private:
  /// In the node table, the heaps' offsets and the streams.
  static constexpr std::size_t kBytesPerNode = 40;

  /// Whether a node with so much text belongs to an excerpt. If so, it is counted.
  bool takes(std::size_t text_bytes) {
    if (is_recording_) bytes_ += text_bytes + kBytesPerNode;
    return is_recording_;
  }
  void enter(const DfaState& state);
  void end_excerpt();
  void run(SubscriptionId id, storage::Tree& tree);
  XQueryAnswers& answers_of(SubscriptionId id);
  /// Runs the work of one subscription, and reports its failure.
  void attempt(SubscriptionId id, const std::function<void()>& work);

  const Subscriptions* subscriptions_;
  const MatchOptions* options_;
  Names* names_;
  MessageBuilder* messages_;
  Sink* sink_;
  storage::Builder builder_;
  storage::Draft draft_;

  /// The document's name and the start tags that are open outside an excerpt.
  EventLog spine_;
  std::vector<EventLog::Mark> spine_marks_;
  std::string document_;
  bool is_recording_ = false;
  bool is_whole_document_ = false;
  std::size_t depth_ = 0;  // of the elements open inside the excerpt
  std::size_t bytes_ = 0;  // that the excerpts since the last answer will take

  /// The roles of the states that have been reached since the last answer.
  std::vector<const Roles*> due_;
  FlatMap<std::uint64_t> is_due_;
  std::unordered_map<SubscriptionId, Aggregate> aggregates_;
  std::unordered_map<SubscriptionId, std::shared_ptr<XQueryAnswers>> xquery_answers_;
  /// How many rows each subscription has given, which is what `position()` counts in a column.
  std::unordered_map<SubscriptionId, std::uint64_t> rows_;
  std::size_t peak_bytes_ = 0;
};

}  // namespace coppice::worker::filter
