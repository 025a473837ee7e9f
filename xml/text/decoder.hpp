// The stage of the reader that turns bytes into UTF-16. It works out each document's encoding, and
// fills the `Window` that later stages look at.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xml/bytes/byte_stream.hpp"
#include "xml/text/encoding.hpp"

namespace coppice::xml {

/// Turns a file's bytes into UTF-16. The bytes' own signature decides the encoding; else the user's
/// choice; else each document's declaration. Bad bytes become `kUndecodable`.
class Decoder {
 public:
  /// The room that `read` needs, in units.
  static constexpr std::size_t kRoom = std::size_t{32} << 10;

  /// `chosen` is a known encoding, or empty.
  Decoder(ByteStream& bytes, std::string_view chosen) : bytes_(bytes), chosen_(chosen) {}
  /// Goes on from where `other` is, in its encoding, with a stream of the bytes that follow there.
  Decoder(ByteStream& bytes, const Decoder& other);

  /// Gives the number of units written, which is 0 only at the end. A piece stops before anything
  /// that looks like an XML declaration, so that the caller can say whether it is one: only
  /// `between_documents` does it change the encoding. Throws an `UnplacedError` for an unknown
  /// encoding.
  std::size_t read(char16_t* out, bool between_documents);

  /// While this is set, a piece of UTF-8 ends at its first '>', so that little is decoded that the
  /// scanner could read as it is.
  void set_sparing(bool is_sparing) { is_sparing_ = is_sparing; }
  /// Takes back the last text that it gave, if that is just what the file has in UTF-8, and returns
  /// the bytes from there on. Otherwise returns null.
  ByteStream* take_back(std::u16string_view text);
  /// Passes over bytes.
  void skip(std::size_t count);

  std::uint64_t bytes_read() const { return bytes_read_; }
  bool met_bad_bytes() const { return met_bad_bytes_; }
  const std::string& encoding_name() const { return encoding_.name(); }
  /// What is doubtful about an encoding that the file has declared, if anything.
  std::optional<Notice> notice() const;
  ByteStream& bytes() const { return bytes_; }

 private:
  void read_start();
  void follow_declaration(bool is_inside_piece);
  void use(std::string_view name, bool is_xml_1_1 = false);
  std::string_view next_piece();

  ByteStream& bytes_;
  std::string_view chosen_;
  Encoding encoding_;
  bool is_xml_1_1_ = false;
  std::optional<Notice> earlier_notice_;
  bool started_ = false;
  bool is_sparing_ = false;
  bool after_mark_ = false;
  bool met_bad_bytes_ = false;
  std::uint64_t bytes_read_ = 0;
  std::string taken_back_;
};

/// A whole small file, such as a DTD.
std::u16string decode_all(std::string_view bytes);

}  // namespace coppice::xml
