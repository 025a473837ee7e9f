// Conversion from one named character encoding, and the ways in which a file shows its encoding.
// The decoder chooses among them.
#pragma once

#include <iconv.h>

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "xml/read_tally.hpp"
#include "xml/utf.hpp"

namespace coppice::xml {

/// Converts one encoding to UTF-16, whatever the locale.
class Encoding {
 public:
  /// UTF-8.
  Encoding() = default;
  /// Nothing if the name is unknown. ISO-8859-1, -9 and -11 are read as their Windows supersets, as
  /// in browsers, unless the document `is_xml_1_1`, where the byte 0x85 ends a line.
  static std::optional<Encoding> named(std::string_view name, bool is_xml_1_1 = false);

  const std::string& name() const { return name_; }
  bool is_utf8() const { return !converter_ && !table_; }
  /// Bytes per ASCII character.
  std::size_t width() const { return width_; }

  /// Converts the longest valid prefix. `out` needs room for two units per byte.
  Decoded decode(std::string_view bytes, char16_t* out);
  /// What is doubtful about the bytes so far, if anything.
  std::optional<Notice> notice() const;

 private:
  using Table = std::array<char16_t, 256>;
  static std::unique_ptr<Table> table_of(iconv_t converter);
  Decoded decode_single_bytes(std::string_view bytes, char16_t* out);
  void follow_as_utf8(unsigned char byte);

  struct Close {
    void operator()(iconv_t converter) const { iconv_close(converter); }
  };

  std::string name_ = "UTF-8";
  std::size_t width_ = 1;
  std::unique_ptr<void, Close> converter_;  // for an encoding of several bytes, other than UTF-8
  std::unique_ptr<Table> table_;            // for one of single bytes

  bool is_superset_ = false;
  bool is_ansi_ = false;
  bool met_control_byte_ = false;  // from 0x80 to 0x9F
  /// How the single bytes would read as UTF-8.
  bool may_be_utf8_ = true;
  bool met_utf8_sequence_ = false;
  int awaited_bytes_ = 0;
};

/// What the first four bytes of a text show beyond doubt.
struct Signature {
  std::string_view encoding;   // empty if they show nothing
  std::size_t mark_bytes = 0;  // of the byte-order mark
};
Signature read_signature(std::string_view head);

/// The encoding that an XML declaration names, or nothing.
std::string_view declared_encoding(std::string_view declaration);

}  // namespace coppice::xml
