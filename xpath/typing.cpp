#include "xpath/typing.hpp"

#include <algorithm>

#include "base/format.hpp"
#include "base/utf8.hpp"
#include "xpath/characters.hpp"
#include "xpath/diagnostics.hpp"
#include "xpath/parser.hpp"
#include "xpath/regex.hpp"
#include "xpath/regex_syntax.hpp"

namespace coppice::xpath {
namespace {

std::string_view describe(Type type) {
  switch (type) {
    case Type::node_set: return "a node-set";
    case Type::boolean: return "a boolean";
    case Type::number: return "a number";
    case Type::string: return "a string";
    case Type::strings: break;
  }
  return "a sequence of strings";
}

/// Runs `check` on the text of `arguments[index]` if that is a literal, and points its error there.
template <typename Check>
void check_literal(std::string_view query, const std::vector<Term>& arguments, std::size_t index,
                   Check check) {
  if (index >= arguments.size() || arguments[index].expr.kind != Expr::Kind::literal) return;
  try {
    check(arguments[index].expr.literal);
  } catch (const Error& error) {
    throw query_error(query, arguments[index].offset, error.what(), error.hint());
  }
}

void check_regex(std::string_view query, const std::vector<Term>& arguments, bool replaces) {
  const std::size_t flags_index = replaces ? 3 : 2;
  std::string_view flags;
  if (flags_index < arguments.size()) {
    // The flags decide what is valid, so without them nothing can be said.
    if (arguments[flags_index].expr.kind != Expr::Kind::literal) return;
    check_literal(query, arguments, flags_index, parse_regex_flags);
    flags = arguments[flags_index].expr.literal;
  }
  std::string unused;
  check_literal(query, arguments, 1, [&](std::string_view pattern) {
    const Regex regex(pattern, flags);
    if (replaces) regex.replace("", "", unused);
  });
  if (!replaces) return;
  check_literal(query, arguments, 2, [&](std::string_view replacement) {
    Regex("a", flags).replace("", replacement, unused);
  });
}

}  // namespace

void check_query_text(std::string_view query) {
  if (query.size() > kMaxQueryBytes) {
    throw Error(ErrorCode::bad_query,
                formatted("the query is longer than {} bytes", kMaxQueryBytes),
                "Split it into several queries.");
  }
  if (const std::size_t bad = find_invalid_utf8(query); bad != std::string_view::npos) {
    throw query_error(query.substr(0, bad), bad, "the query is not valid UTF-8",
                      "Save the query, or set the terminal's encoding, as UTF-8.");
  }
}

void check_nesting(std::string_view query, std::size_t offset, std::size_t nesting) {
  if (nesting <= kMaxNesting) return;
  throw query_error(query, offset,
                    formatted("the query nests more than {} levels deep", kMaxNesting),
                    "Split it into several queries.");
}

void require_node_set(std::string_view query, const Term& term, std::string_view user) {
  if (term.expr.type == Type::node_set) return;
  throw query_error(
      query, term.offset,
      formatted("{} needs a node-set, but this is {}", user, describe(term.expr.type)),
      "Use a path here, without quotes. A condition goes into a predicate: a[b = 1].");
}

const Signature& signature_named(std::string_view query, const Token& name) {
  const auto all = signatures();
  const auto found = std::ranges::find(all, name.text, &Signature::name);
  if (found == all.end()) throw unknown_function(query, name);
  return *found;
}

void check_call(std::string_view query, const Token& name, const Signature& signature,
                const std::vector<Term>& arguments) {
  const bool too_few = arguments.size() < signature.min_arguments;
  if (too_few || arguments.size() > signature.max_arguments) {
    throw query_error(query, name.offset,
                      formatted("too {} arguments for {}()", too_few ? "few" : "many", name.text),
                      formatted("Call it as {}({}).", name.text, signature.parameters));
  }
  if (arguments.empty()) return;
  if (signature.first == Signature::First::node_set ||
      (signature.first == Signature::First::sequence && arguments[0].expr.type != Type::strings)) {
    require_node_set(query, arguments[0], formatted("{}()", name.text));
  }
  if (signature.function == Function::matches || signature.function == Function::replace) {
    check_regex(query, arguments, signature.function == Function::replace);
  }
}

}  // namespace coppice::xpath
