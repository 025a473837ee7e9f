// Skips what is not XML before, between and after the documents of a file: a banner, a log's
// prefixes, a server's warning, or a wrapper of SGML such as the SEC's. The splitter uses it when
// lenient.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "xml/text/window.hpp"

namespace coppice::xml {

/// The end of the comment or processing instruction at `start`, or `start` unless it is a sound
/// one.
std::size_t end_of_sound_miscellany(Lookahead& text, std::size_t start);

class OuterText {
 public:
  /// What the document in hand has had so far.
  struct Prolog {
    bool has_declaration = false;
    bool has_doctype = false;
  };

  explicit OuterText(Window& window) : window_(window) {}

  /// Consumes text up to the next thing that can belong to a document. False if there was none.
  bool skip(Prolog prolog);

 private:
  enum class Wrapper : std::uint8_t { undecided, none, sgml, warning };

  std::size_t size_to_skip(Prolog prolog, bool follows_text);
  bool starts_root(Prolog prolog, bool follows_text);
  Wrapper find_wrapper();

  Window& window_;
  Wrapper wrapper_ = Wrapper::undecided;
  bool is_announced_ = false;  // the wrapper has said that XML follows
  std::string last_word_;      // the last name in angle brackets that proved to be no tag
};

}  // namespace coppice::xml
