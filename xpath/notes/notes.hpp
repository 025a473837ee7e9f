// The notes that say why an answer may not be what the user meant: a misspelt name, a path that
// starts at the root, a rule of XPath 1.0 that XQuery does not share. `query` and `filter` both
// print them.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "xpath/ast.hpp"
#include "xpath/flwr/flwr.hpp"
#include "xpath/notes/observations.hpp"
#include "xpath/notes/vocabulary.hpp"

namespace coppice::xpath {

/// Collects the notes of one command, each once. None changes an answer, and an ordinary query has
/// none.
class Notes {
 public:
  /// The differences from XQuery are noted only if `names_xquery`, which is for a user who has not
  /// chosen a language.
  explicit Notes(bool names_xquery) : names_xquery_(names_xquery) {}

  /// What the query's text alone shows.
  void check_text(const Expr& query);
  /// `has_several_documents` is whether XQuery would run it on more than one at a time.
  void check_text(const Flwr& query, bool has_several_documents);

  /// What its names show. One that occurs nowhere is noted if the query has `found_nothing`, or
  /// could find nothing without it.
  void check_names(const Expr& query, const Vocabulary& vocabulary, bool found_nothing);
  void check_names(const Flwr& query, const Vocabulary& vocabulary, bool found_nothing);
  /// For an answer with some rows. Unless it `is_whole`, a column may be empty only by chance.
  void check_columns(std::span<const Expr> columns, std::span<const std::string> titles,
                     const Vocabulary& vocabulary, const Observations& observed, bool is_whole);

  /// What evaluation has met.
  void check_values(const Observations& observed);

  /// The notes since the last call.
  std::vector<std::string> take();

 private:
  /// Where a part of a query stands.
  struct Position {
    bool is_relative = false;  // in a predicate or a column, where a path seldom starts at the root
    bool is_required = true;   // the answer is empty if it selects nothing
  };
  enum class Difference : std::uint8_t { order, exponent, long_integer, root };

  void check_path_names(const Expr& expr, Position position, const Vocabulary& vocabulary,
                        bool found_nothing);
  void check_step(const Step& step, const Vocabulary& vocabulary, bool notes_absence);
  void check_root(const Expr& path, bool is_relative, const Vocabulary& vocabulary);
  void check_literals(const Expr& expr);
  void add(std::string note);
  void add(Difference difference, std::string note);

  bool names_xquery_;
  unsigned differences_ = 0;  // a bit for each that has been noted
  std::vector<std::string> notes_;
  std::size_t taken_ = 0;
};

}  // namespace coppice::xpath
