// Builds a fragment by the rules of XQuery's constructors: it copies content, joins text, checks
// names and attributes, and repairs namespaces. A fault is a `DynamicError`.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "xpath/xquery/model/settings.hpp"
#include "xpath/xquery/nodes/fragment.hpp"

namespace coppice::xquery {

/// A node that is started or added while none is open is the root of a new tree.
class FragmentBuilder {
 public:
  /// `settings` must outlive this.
  explicit FragmentBuilder(const Settings& settings);

  /// The number that the next node will have. A new root has it.
  std::uint32_t next_node() const;

  void start_document();
  /// `declared` are the namespaces that a direct constructor declares.
  void start_element(const NameView& name, const Namespaces& declared);
  /// Closes the innermost open node.
  void end();
  /// Adds the value of one enclosed expression to the open node.
  void add_content(Sequence items);
  /// Adds an attribute, text, comment, instruction or namespace, with its constructor's checks.
  void add_leaf(NodeKind kind, const NameView& name, std::string_view value);
  /// Adds an exact copy of any node as a tree of its own.
  void add_copy(const Item& node);
  /// After an error: closes whatever is open, so that the next tree can be built.
  void abandon_tree();

  Ref<const Fragment> finish();
};

/// The name that a computed constructor of `kind` takes from its atomized name expression.
QName computed_name(NodeKind kind, Sequence value, const Namespaces& in_scope);

}  // namespace coppice::xquery
