// The small parts of XML's grammar that the scanner and the repairs check: names, references and
// the XML declaration. Each accepts only what Xerces accepts too, and may accept less.
#pragma once

#include <cstddef>
#include <string_view>

namespace coppice::xml {

inline bool is_blank(char byte) {
  return byte == ' ' || byte == '\n' || byte == '\t' || byte == '\r';
}

/// Whether `text` is a name with at most one colon, and that between two names.
bool is_qualified_name(std::string_view text);
/// Whether it also has no character beyond U+FFFF. The scanner leaves other names to Xerces.
bool is_plain_name(std::string_view text);

struct Reference {
  /// The size with its '&' and ';', or else how far it was sound.
  std::size_t size = 0;
  bool is_sound = false;
  char32_t character = 0;  // 0 for an entity that is not predefined
};

/// Reads the reference that `text` starts with.
Reference read_reference(std::string_view text);

/// Whether `text` is a whole XML declaration of version 1.0.
bool is_plain_declaration(std::u16string_view text);

}  // namespace coppice::xml
