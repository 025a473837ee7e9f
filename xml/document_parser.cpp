#include "xml/document_parser.hpp"

#include <algorithm>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace coppice::xml {
namespace {

/// Xerces reads at least a sixteenth of a chunk at a time. That doubles, up to this many chunks,
/// while the scanner keeps stopping, so that the cost of changing over stays small.
constexpr std::size_t kFirstStretchesPerChunk = 16;
constexpr std::size_t kLongestStretchChunks = 8;

}  // namespace

void DocumentParser::parse(Splitter& splitter, Handler& handler) {
  splitter_ = &splitter;
  is_in_xerces_ = false;
  events_.start_document(handler, splitter.dtd(), splitter.budget(), splitter.is_xml_1_1());
  if (options_.parser == Parser::xerces || splitter.is_xml_1_1()) {
    parse_with_xerces(splitter, 0);
    return;
  }
  const std::size_t first_stretch = options_.chunk_bytes / kFirstStretchesPerChunk + 1;
  std::size_t stretch = first_stretch;
  if (!scanner_.read_prolog(splitter.prolog(), splitter.dtd())) {
    splitter.pause_after(stretch);
    if (parse_with_xerces(splitter, 0)) return;
  }
  while (!scanner_.read_root(splitter.window(), splitter.open_elements(), splitter.is_live())) {
    stretch = scanner_.bytes_in_run() > stretch
                  ? first_stretch
                  : std::min(2 * stretch, kLongestStretchChunks * options_.chunk_bytes);
    if (resume_with_xerces(splitter, stretch)) return;
  }
  if (scanner_.read_miscellany(splitter.read_epilog())) return;
  splitter.resume_at_epilog();
  parse_with_xerces(splitter, 1);
}

std::vector<MetName> DocumentParser::names() const {
  std::vector<MetName> names = events_.names().met();
  std::unordered_set<std::string> known;
  for (const MetName& name : names) known.insert(name.qualified);
  for (std::string& name : scanner_.names()) {
    if (!name.starts_with("xmlns") && known.insert(name).second) names.push_back({std::move(name)});
  }
  return names;
}

bool DocumentParser::parse_with_xerces(Splitter& splitter, std::size_t known_tags) {
  ++tally_.xerces_stretches;
  is_in_xerces_ = true;
  const bool has_ended = xerces_.parse(splitter, known_tags);
  is_in_xerces_ = false;
  return has_ended;
}

std::uint64_t DocumentParser::line() {
  return is_in_xerces_ ? splitter_->source_of(xerces_.place()).line
                       : splitter_->window().place().line + scanner_.lines_before_tag();
}

bool DocumentParser::resume_with_xerces(Splitter& splitter, std::size_t units) {
  const std::span<const Spelling* const> open = events_.open_elements();
  std::vector<std::string_view> names;
  names.reserve(open.size());
  for (const Spelling* element : open) names.emplace_back(element->qualified);
  const std::size_t start_tags = splitter.resume(names);
  // Under deep nesting, the start tags must not cost more than the text that follows them.
  splitter.pause_after(units + 4 * start_tags);
  return parse_with_xerces(splitter, open.size());
}

}  // namespace coppice::xml
