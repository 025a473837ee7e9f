// The splitter for any XPath. It copies the subtrees that the paths need into a draft, each under
// the start tags of its ancestors, and has the paths evaluated on many of those excerpts at a time.
#include <algorithm>
#include <utility>
#include "coordinator/records/match_evaluator.hpp"
#include "coordinator/records/path_automaton.hpp"
#include "coordinator/records/splitter.hpp"
#include "storage/segment/builder.hpp"
#include "worker/filter/match/event_log.hpp"

namespace coppice::coordinator::records {
namespace {

/// The operators work on columns, and gain from this much at a time.
constexpr std::uint64_t kExcerptBytesPerBatch = std::uint64_t{512} << 10;

class EvaluatingSplitter final : public xml::Handler {
 public:
  EvaluatingSplitter(const RecordPaths& paths, xml::Reader& reader, Sink& sink)
      : reader_(&reader),
        sink_(&sink),
        cut_(reader),
        evaluator_(paths, reader, sink),
        builder_(
            {.segment_bytes = std::uint64_t{1} << 60, .cuts_documents = false},
            [] { return storage::SegmentId(); },
            [this](storage::Draft draft) { draft_ = std::move(draft); },
            [](const storage::DocumentRecord&) {}) {
    for (const std::vector<plan::Step>& path : evaluator_.excerpt_paths()) {
      std::vector<plan::PathStep> steps(path.size());
      for (std::size_t at = 0; at < path.size(); ++at) steps[at].step = path[at];
      const std::optional<PathAutomaton::States> end = automaton_.add(steps);
      takes_whole_source_ = takes_whole_source_ || !end || path.empty();
      excerpt_ends_ |= end.value_or(0);
    }
  }

  void start_document(std::string_view /*name*/) override {
    ancestors_.drop_after({});
    ancestors_.start_document({});
    open_.assign(1, {automaton_.start()});
    cut_.start_source();
    damaged_levels_ = 0;
    if (takes_whole_source_) begin_excerpt();
  }

  void end_document(std::uint64_t /*source_bytes*/) override {
    if (is_in_excerpt_) end_excerpt();
    evaluate();
    sink_->end_source();
  }

  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations) override {
    if (!is_in_excerpt_) {
      const PathAutomaton::States states = automaton_.next(open_.back().states, name, attributes);
      if ((states & excerpt_ends_) == 0) {
        open_.push_back({states, ancestors_.mark()});
        return ancestors_.start_element(names_, name, attributes, declarations);
      }
      begin_excerpt();
    }
    if (open_.size() + depth_++ == 2) lines_before_child_ = lines_.size();
    lines_.push_back(reader_->line());
    builder_.start_element(name, attributes, declarations);
  }

  void end_element() override {
    if (!is_in_excerpt_) return close_ancestor();
    if (cut_.is_past_cut()) damaged_levels_ = std::max(damaged_levels_, open_.size() + depth_);
    builder_.end_element();
    if (--depth_ > 0 || takes_whole_source_) return;
    end_excerpt();
    if (bytes_ >= kExcerptBytesPerBatch) evaluate();
  }

  void text(std::string_view piece) override {
    if (is_in_excerpt_) builder_.text(piece);
  }

  void comment(std::string_view content) override {
    if (is_in_excerpt_) builder_.comment(content);
  }

  void processing_instruction(std::string_view target, std::string_view data) override {
    if (is_in_excerpt_) builder_.processing_instruction(target, data);
  }

  void discard_record() override {
    if (is_in_excerpt_ && open_.size() == 1) {
      // The excerpt holds the root, which stays open.
      builder_.discard_record();
      if (std::exchange(depth_, 1) > 1) lines_.resize(lines_before_child_);
      damaged_levels_ = 2;
      return;
    }
    if (is_in_excerpt_) {
      // It may be a record, which the sink must count.
      drop_excerpt();
      evaluate();
      sink_->begin_record();
      sink_->drop_record();
    }
    while (open_.size() > 2) close_ancestor();
  }

  void discard_document() override {
    drop_excerpt();
    builder_.finish();
    lines_.clear();
    bytes_ = 0;
    sink_->drop_source();
  }

 private:
  /// The document, or an open element outside any excerpt.
  struct Ancestor {
    PathAutomaton::States states = 0;
    worker::filter::EventLog::Mark start;
  };

  void close_ancestor() {
    ancestors_.drop_after(open_.back().start);
    open_.pop_back();
  }

  void begin_excerpt() {
    is_in_excerpt_ = true;
    depth_ = 0;
    ancestors_.replay(builder_);
    lines_before_excerpt_ = lines_.size();
    lines_.resize(lines_.size() + open_.size() - 1);
  }

  void end_excerpt() {
    for (std::size_t ancestors = open_.size() - 1; ancestors > 0; --ancestors)
      builder_.end_element();
    bytes_ += builder_.document_bytes();
    builder_.end_document(0);
    is_in_excerpt_ = false;
  }

  void drop_excerpt() {
    if (!std::exchange(is_in_excerpt_, false)) return;
    builder_.discard_document();
    lines_.resize(lines_before_excerpt_);
  }

  void evaluate() {
    if (std::exchange(bytes_, 0) == 0) return;
    builder_.finish();
    evaluator_.evaluate(std::move(draft_), lines_, damaged_levels_);
    lines_.clear();
  }

  xml::Reader* reader_;
  Sink* sink_;
  CutWatch cut_;
  MatchEvaluator evaluator_;
  PathAutomaton automaton_;
  PathAutomaton::States excerpt_ends_ = 0;
  bool takes_whole_source_ = false;

  worker::filter::Names names_;
  worker::filter::EventLog ancestors_;
  std::vector<Ancestor> open_;
  bool is_in_excerpt_ = false;
  std::size_t depth_ = 0;           // the elements that are open inside it
  std::size_t damaged_levels_ = 0;  // the nodes that were open at a cut, the document among them

  storage::Builder builder_;
  storage::Draft draft_;
  std::uint64_t bytes_ = 0;           // of the excerpts that have ended
  std::vector<std::uint64_t> lines_;  // of each element of the draft
  std::size_t lines_before_excerpt_ = 0;
  std::size_t lines_before_child_ = 0;  // the last child of the root
};

}  // namespace

std::unique_ptr<xml::Handler> make_evaluating_splitter(const RecordPaths& paths,
                                                       xml::Reader& reader, Sink& sink) {
  return std::make_unique<EvaluatingSplitter>(paths, reader, sink);
}

}  // namespace coppice::coordinator::records
