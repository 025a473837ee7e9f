// Reads XQuery's tokens on demand. What a character means depends on where the grammar is, as in a
// direct constructor, so there is no list of tokens: the grammar asks for what it expects.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

#include "xpath/xquery/syntax/grammar/tree.hpp"

namespace coppice::xquery::syntax {

/// `text` without whitespace at its ends, and with one space for each run of it inside.
std::string collapsed(std::string_view text);

class Scanner {
 public:
  /// Reads `text` from `start` on. Throws unless that is UTF-8, and has only XML's characters.
  Scanner(std::string_view text, std::size_t start);

  // These functions first skip whitespace and comments.

  /// The offset of the next token.
  std::uint32_t here();
  /// The next name with its prefix, or the next symbol. It is empty at the end.
  std::string_view peek();
  std::string_view take();
  bool at(std::string_view token) { return peek() == token; }
  bool at(std::initializer_list<std::string_view> tokens);
  bool accept(std::string_view token);
  bool accept(std::initializer_list<std::string_view> tokens);
  void expect(std::string_view token);
  /// Takes one of `words`.
  std::string_view expect_one_of(std::initializer_list<std::string_view> words);
  bool at_name();
  bool at_string();
  bool at_number();
  /// `what` describes the name, for the error if there is none.
  Name name(std::string_view what);
  std::string name_without_colon(std::string_view what);
  /// A name that may have wildcards.
  Name name_test();
  std::string string();
  std::string uri() { return collapsed(string()); }
  Tree number();

  // These functions skip nothing.

  std::size_t position() const { return at_; }
  void move_to(std::size_t position) { at_ = position; }
  std::string_view rest() const { return text_.substr(at_); }
  bool accept_here(std::string_view characters);
  void expect_here(std::string_view characters);
  /// Returns whether there was any whitespace.
  bool skip_whitespace();
  /// A name as XML writes it, or nothing.
  std::optional<Name> xml_name();
  /// Takes one byte, or a line end as a line feed.
  char character();
  /// Appends the character for the reference that starts here.
  void reference(std::string& out);
  /// Takes the characters up to `end`, and that too. `what` started at `start`.
  std::string until(std::string_view end, std::string_view what, std::size_t start);

  std::string_view text() const { return text_; }
  [[noreturn]] void refuse(std::size_t offset, std::string_view cause, std::string_view hint,
                           std::string_view code = "XPST0003") const;
  /// Throws the error for finding the next token in place of `expected`.
  [[noreturn]] void unexpected(std::string_view expected);

 private:
  void skip_comment();
  std::string braced_uri();
  [[noreturn]] void refuse_found(std::string_view expected, std::string_view token) const;

  std::string_view text_;
  std::size_t at_;
  /// The token that `peek` found last, since the grammar tries many in one place.
  std::string_view peeked_;
};

}  // namespace coppice::xquery::syntax
