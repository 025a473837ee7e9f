// Expands entity references, and repairs bad ones, before Xerces sees the text. The splitter calls
// it at each ampersand.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "xml/dtd/dtd.hpp"
#include "xml/dtd/local_files.hpp"
#include "xml/markup/expansion_budget.hpp"
#include "xml/read_options.hpp"
#include "xml/read_tally.hpp"
#include "xml/text/window.hpp"

namespace coppice::xml {

/// Rewrites what starts with an ampersand into text that needs no DTD: it expands entities and,
/// when reading is lenient, repairs. Expanding ahead of Xerces lets one parsed DTD serve a whole
/// corpus, and stops a bomb by its bytes before any of them is parsed. Throws `UnplacedError`s.
class References {
 public:
  enum class Context : std::uint8_t { content, attribute };

  References(const ReadOptions& options, LocalFiles& files, ExpansionBudget& budget,
             ReadTally& tally, Window& window)
      : options_(options), files_(files), budget_(budget), tally_(tally), window_(window) {}

  void start_document(const Dtd& dtd, bool is_xml_1_1);

  /// Looks at the window's '&' at `start`. Returns `start` if Xerces can have it as it is.
  /// Otherwise appends its replacement to `out`, and returns the end of what that replaces.
  std::size_t rewrite(std::size_t start, Context context, std::u16string& out);

 private:
  std::size_t rewrite(Lookahead& text, std::size_t start, Context context, std::u16string& out);
  void count(Repair repair);
  std::size_t rewrite_character(Lookahead& text, std::size_t start, std::u16string& out);
  std::size_t rewrite_bare(std::size_t start, std::u16string& out);
  UnplacedError undeclared(std::u16string_view name) const;

  void expand(std::u16string_view name, const Entity& entity, Context context, std::u16string& out);
  void expand_content(std::u16string_view replacement, std::u16string& out);
  void expand_tag(std::u16string_view tag, std::u16string& out);
  void expand_characters(std::u16string_view characters, Context context, std::u16string& out);
  const std::u16string& external_text(std::u16string_view name, const Entity& entity);
  UnplacedError ill_formed(std::string_view cause) const;

  const ReadOptions& options_;
  LocalFiles& files_;
  ExpansionBudget& budget_;
  ReadTally& tally_;
  Window& window_;
  std::size_t start_ = 0;  // of the outermost reference, in the window
  const Dtd* dtd_ = nullptr;
  bool is_xml_1_1_ = false;
  std::vector<std::u16string_view> open_entities_;
  std::unordered_map<const Entity*, std::u16string> external_texts_;
};

}  // namespace coppice::xml
