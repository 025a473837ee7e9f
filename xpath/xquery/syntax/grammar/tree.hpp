// A query as it is written, with no name resolved. The grammar builds this tree, and reduction/
// turns it into the core. Two passes are needed because a name may be used before it is declared.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace coppice::xquery::syntax {

/// `local`, `prefix:local` or `Q{uri}local`. In a name test the prefix or the local part may be
/// `*`.
struct Name {
  std::optional<std::string> uri;
  std::string prefix;
  std::string local;

  bool is_plain() const { return !uri && prefix.empty(); }
  std::string written() const {
    if (uri) return "Q{" + *uri + "}" + local;
    return prefix.empty() ? local : prefix + ":" + local;
  }
};

/// Each comment gives what a form keeps in `name` and `text`, and then its parts in parentheses. A
/// part with a question mark may be `absent`.
enum class Form : std::uint8_t {
  absent,
  list,     // (anything...)
  word,     // text: a keyword or a URI
  binding,  // name of a variable (sequence_type?)

  string,    // text
  integer,   // text
  decimal,   // text
  double_,   // text
  variable,  // name
  context_item,
  root,
  sequence,     // (items...)
  binary,       // text: the operator (operands...)
  unary,        // text: the sign (operand)
  instance_of,  // (operand, sequence_type)
  treat,        // (operand, sequence_type)
  cast,         // text: `cast` or `castable` (operand, sequence_type)
  path,         // (left, right)
  step,         // text: the axis (name_test or kind_test, predicates...)
  filter,       // (items, predicate)
  simple_map,   // (left, right)
  extension,    // (list of the pragmas' names, expression?)

  call,                // name (arguments...)
  dynamic_call,        // (function, arguments...)
  placeholder,         // the argument `?`
  function_reference,  // name, text: the arity
  function,            // name if declared (annotations, list of bindings, sequence_type?, body?)
  lookup,              // (items, keys?)
  map,                 // (keys and values by turns...)
  square_array,        // (members...)
  curly_array,         // (items)
  string_constructor,  // (characters or expressions...)

  flwor,       // (clauses..., result)
  for_,        // text: `allowing` or none (binding, binding of the position?, items)
  let,         // (binding, value)
  where,       // (condition)
  count,       // (binding)
  order_by,    // (lists of: key, direction?, `greatest` or `least`?, collation?)
  group_by,    // (lists of: binding, value?, collation?)
  window,      // text: `tumbling` or `sliding` (binding, items, edge, edge?)
  edge,        // text: `only` or none (item?, position?, previous?, next?, condition)
  quantified,  // text: `some` or `every` (for_..., condition)
  if_,         // (conditions and results by turns..., the last result)
  switch_,     // (operand, lists of: result, values...), of which the last has no values
  typeswitch,  // (operand, lists of: binding?, result, types...), of which the last has no types
  try_,        // (body, lists of: handler, name_tests...)

  direct_element,    // name, text: `child` if not in braces (list of attributes, content...)
  direct_attribute,  // name (content...)
  characters,        // text
  boundary_space,    // text
  constructor,       // name, text: the kind's keyword (computed name?, content)

  sequence_type,  // text: the occurrence indicator (item type)
  atomic_type,    // name
  item_type,      // text: its keyword (annotations, sequence_types...)
  kind_test,      // text: its keyword (arguments...)
  name_test,      // name

  setter,                 // text: what it sets (words...)
  namespace_declaration,  // name: the prefix, text: the URI
  decimal_format,         // name unless it is the default (words with a name and a value...)
  option,                 // name, text: the value
  variable_declaration,   // text: `external` or none (binding, value?, annotations)
  context_declaration,    // text: `external` or none (sequence_type?, value?)
};

struct Tree {
  Form form = Form::absent;
  std::uint32_t offset = 0;  // of the byte in the query at which its errors point
  std::uint32_t height = 0;
  Name name;
  std::string text;
  std::vector<Tree> parts;

  bool is(Form other) const { return form == other; }
  bool is_present() const { return form != Form::absent; }
  const Tree& operator[](std::size_t index) const { return parts[index]; }
};

struct Query {
  std::vector<Tree> declarations;
  Tree body;
  std::vector<Tree> columns;
};

}  // namespace coppice::xquery::syntax
