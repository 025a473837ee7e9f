// The splitter for paths that are decided at a start tag. A record's events go straight on to the
// builder of segments, so it costs little more than a load without records.
#include <algorithm>

#include "coordinator/records/field_reader.hpp"
#include "coordinator/records/splitter.hpp"

namespace coppice::coordinator::records {
namespace {

/// The namespace declarations of the elements that are open outside any record.
class DeclarationsInScope {
 public:
  using Declarations = std::span<const xml::NamespaceDeclaration>;

  void open(std::size_t depth, Declarations declarations) {
    for (const auto& [prefix, uri] : declarations) {
      declared_.push_back({depth, std::string(prefix), std::string(uri)});
    }
  }

  /// Forgets those of the elements at this depth and below.
  void close(std::size_t depth) {
    while (!declared_.empty() && declared_.back().depth >= depth) declared_.pop_back();
  }

  /// A record's own declarations, and then those that it inherits, nearest element first. The span
  /// lasts until the next call.
  Declarations with(Declarations own) {
    all_.assign(own.begin(), own.end());
    for (auto end = declared_.end(); end != declared_.begin();) {
      const auto begin = std::ranges::lower_bound(declared_.begin(), end, std::prev(end)->depth, {},
                                                  &Declared::depth);
      for (const Declared& each : std::span(begin, end)) {
        if (std::ranges::count(all_, each.prefix, &xml::NamespaceDeclaration::prefix) == 0) {
          all_.push_back({each.prefix, each.uri});
        }
      }
      end = begin;
    }
    std::erase_if(all_, [](const auto& declaration) { return declaration.uri.empty(); });
    return all_;
  }

 private:
  struct Declared {
    std::size_t depth = 0;
    std::string prefix;
    std::string uri;
  };

  std::vector<Declared> declared_;
  std::vector<xml::NamespaceDeclaration> all_;
};

/// The records, or the deletions: how they are found, and the one that is open.
struct StreamedMatches {
  /// Returns whether the paths can be followed.
  bool compile(const MatchPaths& paths, PathAutomaton& automaton) {
    const auto branches = branches_of(paths.nodes, true);
    if (!branches) return false;
    for (const std::vector<plan::PathStep>& steps : *branches) {
      const std::optional<PathAutomaton::States> end = automaton.add(steps);
      if (!end || steps.empty()) return false;
      ends |= *end;
    }
    fields = FieldReader::of(paths);
    return fields != nullptr;
  }

  bool is_open() const { return depth > 0; }

  PathAutomaton::States ends = 0;
  std::unique_ptr<FieldReader> fields;
  std::size_t depth = 0;
  Match match;
};

class StreamingSplitter final : public xml::Handler {
 public:
  StreamingSplitter(xml::Reader& reader, Sink& sink)
      : reader_(&reader), sink_(&sink), cut_(reader) {}

  bool compile(const RecordPaths& paths) {
    return record_.compile(paths.records, automaton_) &&
           (!paths.deletions || deletion_.compile(*paths.deletions, automaton_));
  }

  void start_document(std::string_view /*name*/) override {
    open_.assign(1, automaton_.start());
    cut_.start_source();
  }
  void end_document(std::uint64_t /*source_bytes*/) override { sink_->end_source(); }

  void start_element(const xml::Name& name, std::span<const xml::Attribute> attributes,
                     std::span<const xml::NamespaceDeclaration> declarations) override {
    const PathAutomaton::States states = automaton_.next(open_.back(), name, attributes);
    open_.push_back(states);
    if (deletion_.is_open()) {
      deletion_.fields->start_element(name, attributes);
    } else if ((states & deletion_.ends) != 0) {
      begin(deletion_, name, attributes);
    }
    if (record_.is_open()) {
      record_.fields->start_element(name, attributes);
      content_->start_element(name, attributes, declarations);
    } else if ((states & record_.ends) != 0 && !deletion_.is_open()) {
      begin(record_, name, attributes);
      content_ = &sink_->begin_record();
      content_->start_element(name, attributes, scope_.with(declarations));
    } else {
      scope_.open(open_.size(), declarations);
    }
  }

  void end_element() override {
    if (cut_.is_past_cut()) drop_open_matches(open_.size());
    if (deletion_.is_open() && end(deletion_)) deletions_.push_back(deletion_.match);
    if (record_.is_open()) {
      content_->end_element();
      if (end(record_)) sink_->end_record(record_.match);
    } else {
      scope_.close(open_.size());
    }
    if (!deletions_.empty() && !record_.is_open()) pass_deletions();
    open_.pop_back();
  }

  void text(std::string_view piece) override {
    if (deletion_.is_open()) deletion_.fields->text(piece);
    if (!record_.is_open()) return;
    record_.fields->text(piece);
    content_->text(piece);
  }

  void comment(std::string_view content) override {
    if (end_text()) content_->comment(content);
  }

  void processing_instruction(std::string_view target, std::string_view data) override {
    if (end_text()) content_->processing_instruction(target, data);
  }

  void discard_record() override { drop_open_matches(2); }

  void discard_document() override {
    drop_open_matches(1);
    sink_->drop_source();
  }

 private:
  void begin(StreamedMatches& matches, const xml::Name& name,
             std::span<const xml::Attribute> attributes) {
    matches.depth = open_.size();
    matches.match.line = reader_->line();
    matches.fields->begin(name, attributes);
  }

  /// Takes an end tag inside the open match, and returns whether it is the match's own.
  bool end(StreamedMatches& matches) {
    matches.fields->end_element();
    if (matches.depth != open_.size()) return false;
    matches.depth = 0;
    matches.fields->finish(matches.match);
    return true;
  }

  /// Returns whether a record is open.
  bool end_text() {
    if (deletion_.is_open()) deletion_.fields->end_text();
    if (record_.is_open()) record_.fields->end_text();
    return record_.is_open();
  }

  void pass_deletions() {
    for (const Match& match : deletions_) sink_->add_deletion(match);
    deletions_.clear();
  }

  /// Leaves so many nodes open, the document among them. An open match has lost a part, and goes
  /// too.
  void drop_open_matches(std::size_t kept) {
    if (record_.is_open()) sink_->drop_record();
    const bool is_root_dropped = record_.depth == 2 || deletion_.depth == 2;
    record_.depth = deletion_.depth = 0;
    deletions_.clear();
    open_.resize(std::min(kept, open_.size()));
    if (is_root_dropped) open_.back() = 0;
    scope_.close(kept + 1);
  }

  xml::Reader* reader_;
  Sink* sink_;
  CutWatch cut_;
  PathAutomaton automaton_;
  std::vector<PathAutomaton::States> open_;  // from the document down
  DeclarationsInScope scope_;
  StreamedMatches record_;
  StreamedMatches deletion_;
  xml::Handler* content_ = nullptr;  // of the open record
  std::vector<Match> deletions_;     // those inside a record follow it
};

}  // namespace

std::unique_ptr<xml::Handler> make_streaming_splitter(const RecordPaths& paths, xml::Reader& reader,
                                                      Sink& sink) {
  auto splitter = std::make_unique<StreamingSplitter>(reader, sink);
  return splitter->compile(paths) ? std::move(splitter) : nullptr;
}

}  // namespace coppice::coordinator::records
