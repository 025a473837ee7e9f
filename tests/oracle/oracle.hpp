#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tests/oracle/case.hpp"
#include "xpath/parser.hpp"

namespace coppice::oracle {

class Forest;

/// The answers that Coppice should give, from libxml2.
///
/// libxml2 does the axes, node tests, predicates, positions, arithmetic, comparisons of strings and
/// the core string functions. The query is first rewritten, to give it Coppice's meaning over
/// several documents and to replace the parts where libxml2 departs from the standard:
///
/// - Conversions between strings and numbers, also inside comparisons and `sum`. It accepts
///   exponents, prints them, and misrounds decimals.
/// - Document order. It has none across documents or for namespace nodes, and misplaces text.
/// - `following` from an attribute or namespace node, which misses the element's descendants.
/// - `preceding`, which misses the root element.
/// - The namespace node that it makes of `xmlns=""`, and `lang()` on a namespace node.
/// - `id()`, which fails after leading whitespace.
///
/// The rewriting uses Coppice's parser, which oracle_test.cpp checks against libxml2's own.
class Oracle {
 public:
  /// Needs one document or more. Throws `bad_input` for an ill-formed one.
  explicit Oracle(std::span<const Document> documents);
  ~Oracle();

  /// The items in order. Throws `bad_query` as `xpath::parse` does, and `limit` for a query that
  /// libxml2 needs too long for.
  std::vector<Item> evaluate(std::string_view query, const xpath::Bindings& bindings = {},
                             bool per_document = false) const;

  /// libxml2's own answer on the first document, departures and all.
  std::vector<Item> evaluate_verbatim(const std::string& query,
                                      const xpath::Bindings& bindings) const;

  /// Every full match, by brute force: an item for each node of the twig, in lexicographic document
  /// order. A name matches only in no namespace. Throws `limit` past a few thousand matches.
  std::vector<std::vector<Item>> full_matches(const Twig& twig) const;

 private:
  std::unique_ptr<const Forest> forest_;
};

/// Exclusive canonical XML with comments, for comparing two serialisations whatever their escapes,
/// order of attributes and unused namespace declarations. Throws `bad_input` if ill-formed.
std::string canonical_xml(std::string_view xml);

}  // namespace coppice::oracle
