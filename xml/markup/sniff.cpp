#include "xml/markup/sniff.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "xml/markup/tokens.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {
namespace {

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

bool has_suffix(std::string_view name, std::initializer_list<std::string_view> suffixes) {
  std::string lower = lower_case(name);
  for (const std::string_view packing : {".gz", ".bz2", ".xz", ".zst", ".lz4", ".lzma", ".lz"}) {
    if (lower.ends_with(packing)) lower.resize(lower.size() - packing.size());
  }
  return std::ranges::any_of(suffixes, [&](auto suffix) { return lower.ends_with(suffix); });
}

std::size_t skip_declaration(Lookahead& text) {
  const std::size_t start = skip_spaces(text, 0);
  if (!is_declaration(text, start)) return 0;
  return std::min(text.past(u"?>", start), text.text().size());
}

}  // namespace

bool is_meant_as_xml(std::string_view name, Lookahead& text) {
  // macOS puts a binary "._name" beside each file that it archives.
  const bool is_resource_fork = name.substr(name.rfind('/') + 1).starts_with("._");
  if (has_suffix(name, {".xml"}) && !is_resource_fork) return true;

  const std::size_t after_declaration = skip_declaration(text);
  const std::size_t start = skip_miscellany(text, after_declaration);
  const bool has_doctype = text.has(start, u"<!DOCTYPE");
  if (!has_doctype && (text.at(start) != '<' || !is_name_start(text.at(start + 1)))) return false;
  if (after_declaration > 0) return true;

  // Web pages, their templates and tables with HTML in a cell start with a tag too. XHTML says what
  // it is.
  const std::size_t name_start = has_doctype ? skip_spaces(text, start + 9) : start + 1;
  const std::size_t name_end = skip_name(text, name_start);
  const std::string root = to_utf8(text.text().substr(name_start, name_end - name_start));
  if (lower_case(root) != "html" &&
      !has_suffix(name, {".html", ".htm", ".md", ".markdown", ".php", ".vue", ".csv", ".tsv",
                         ".jsx", ".tsx", ".svelte", ".erb", ".ejs", ".hbs", ".twig", ".jinja",
                         ".j2", ".mbox", ".eml"})) {
    return true;
  }
  if (has_suffix(name, {".csv", ".tsv"})) return false;
  const std::size_t root_start =
      has_doctype ? skip_miscellany(text, skip_doctype(text, start)) : start;
  if (text.at(root_start) != '<') return false;
  const std::size_t root_end = read_markup(text, root_start).end;
  return text.text().substr(root_start, root_end - root_start).find(u"xmlns") !=
         Lookahead::kNowhere;
}

bool starts_as_dtd(std::u16string_view content) {
  Lookahead text(content);
  const std::size_t start = skip_miscellany(text, skip_declaration(text));
  if (text.at(start) == Lookahead::kEnd) return true;
  if (text.at(start) == '%') return text.at(skip_name(text, start + 1)) == ';';
  const auto openings = {u"<!ELEMENT", u"<!ATTLIST", u"<!ENTITY", u"<!NOTATION", u"<!["};
  return std::ranges::any_of(openings, [&](auto opening) { return text.has(start, opening); });
}

bool is_named_as_dtd(std::string_view name) { return has_suffix(name, {".dtd", ".ent", ".mod"}); }

}  // namespace coppice::xml
