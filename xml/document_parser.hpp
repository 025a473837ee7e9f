// Parses one document with the reader's two parsers. The scanner reads what it is sure of, Xerces
// takes a stretch wherever it stops, and both write to the same `EventWriter`.
#pragma once

#include "xml/documents/splitter.hpp"
#include "xml/events/event_writer.hpp"
#include "xml/events/reference_parser.hpp"
#include "xml/scanner/scanner.hpp"

namespace coppice::xml {

class DocumentParser {
 public:
  DocumentParser(const ReadOptions& options, ReadTally& tally)
      : options_(options),
        tally_(tally),
        events_(options, tally),
        scanner_(options, events_),
        xerces_(options, tally, events_) {}

  /// Gives the handler everything between the start and the end of the splitter's current document.
  void parse(Splitter& splitter, Handler& handler);
  /// As `Reader::names`.
  std::vector<MetName> names() const;

  // As those of `Reader`.
  std::uint64_t line();
  const std::string& file() const { return splitter_->window().name(); }

 private:
  bool parse_with_xerces(Splitter& splitter, std::size_t known_tags);
  bool resume_with_xerces(Splitter& splitter, std::size_t units);

  const ReadOptions& options_;
  ReadTally& tally_;
  EventWriter events_;
  Scanner scanner_;
  ReferenceParser xerces_;
  Splitter* splitter_ = nullptr;
  bool is_in_xerces_ = false;
};

}  // namespace coppice::xml
