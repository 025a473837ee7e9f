#include "xpath/xquery/atomic/lexical_names.hpp"

#include <algorithm>
#include <string>

#include "xpath/characters.hpp"
#include "xpath/xquery/atomic/text_cursor.hpp"

namespace coppice::xquery {

bool is_ncname(std::string_view text) {
  return !text.empty() && xpath::name_length(text) == text.size();
}

bool is_xml_name(std::string_view text) {
  // A colon may stand wherever an underscore may.
  std::string plain{text};
  std::ranges::replace(plain, ':', '_');
  return is_ncname(plain);
}

bool is_name_token(std::string_view text) {
  return !text.empty() && is_xml_name(std::string{"_"}.append(text));
}

bool is_language_tag(std::string_view text) {
  TextCursor cursor{text};
  bool is_first = true;
  do {
    const std::string_view part = cursor.take_while([is_first](char c) {
      return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (!is_first && xpath::is_digit(c));
    });
    if (part.empty() || part.size() > 8) return false;
    is_first = false;
  } while (cursor.take('-'));
  return cursor.at_end();
}

std::optional<NameView> split_qname(std::string_view text) {
  NameView name{.local = text};
  if (const std::size_t colon = text.find(':'); colon != std::string_view::npos) {
    name = {.prefix = text.substr(0, colon), .local = text.substr(colon + 1)};
    if (!is_ncname(name.prefix)) return std::nullopt;
  }
  if (!is_ncname(name.local)) return std::nullopt;
  return name;
}

}  // namespace coppice::xquery
