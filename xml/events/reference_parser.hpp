// Xerces as a parser of documents. It reads what the scanner does not handle, words every fault of
// well-formedness, and is the reference against which the scanner is tested.
#pragma once

#include <memory>

#include "xml/documents/splitter.hpp"
#include "xml/events/event_writer.hpp"
#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"

namespace coppice::xml {

/// Feeds the splitter's pieces to Xerces, and passes its events to an `EventWriter` in UTF-8.
class ReferenceParser {
 public:
  ReferenceParser(const ReadOptions& options, ReadTally& tally, EventWriter& events);
  ReferenceParser(const ReferenceParser&) = delete;
  ReferenceParser& operator=(const ReferenceParser&) = delete;
  ~ReferenceParser();

  /// Reads until the document ends, and returns true, or until the splitter pauses. The first
  /// `known_tags` start tags only bring Xerces to where the scanner stopped, and give no events.
  bool parse(Splitter& splitter, std::size_t known_tags);
  /// During an event: how far it has read in the splitter's pieces.
  Place place() const;

 private:
  class Xerces;
  const ReadOptions& options_;
  ReadTally& tally_;
  EventWriter& events_;
  std::unique_ptr<Xerces> xerces_;  // made when first needed, since that takes milliseconds
  bool last_was_xml_1_1_ = false;
};

}  // namespace coppice::xml
