#pragma once

#include <memory>

#include "xml/handler.hpp"
#include "xml/markup/splitter.hpp"
#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"

namespace coppice::xml {

/// Runs Xerces's well-formedness scanner over one document after another.
class DocumentParser {
 public:
  DocumentParser(const ReadOptions& options, ReadTally& tally);
  DocumentParser(const DocumentParser&) = delete;
  DocumentParser& operator=(const DocumentParser&) = delete;
  ~DocumentParser();

  /// Gives the handler everything between the start and the end of the splitter's current document.
  void parse(Splitter& splitter, Handler& handler);

 private:
  class Scanner;
  std::unique_ptr<Scanner> scanner_;
};

}  // namespace coppice::xml
