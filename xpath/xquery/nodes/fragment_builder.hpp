// Builds a fragment by the rules of XQuery's constructors: it copies content, joins text, checks
// names and attributes, and repairs namespaces. A fault is a `DynamicError`.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "xpath/xquery/model/settings.hpp"
#include "xpath/xquery/nodes/forest_writer.hpp"
#include "xpath/xquery/nodes/fragment.hpp"

namespace coppice::xquery {

/// A node that is started or added while none is open is the root of a new tree.
class FragmentBuilder {
 public:
  /// `settings` must outlive this.
  explicit FragmentBuilder(const Settings& settings)
      : settings_(settings), writer_(settings.base_uri) {}

  /// The number that the next node will have. A new root has it.
  std::uint32_t next_node() const { return writer_.forest().size(); }

  void start_document();
  /// `declared` are the namespaces that a direct constructor declares, with those of the direct
  /// constructors around it. With `is_enclosed`, the element is built in place, but as if it were
  /// the value of an enclosed expression: the prolog's `copy-namespaces` applies to it.
  void start_element(const NameView& name, const Namespaces& declared, bool is_enclosed = false);
  /// Closes the innermost open node.
  void end();
  /// Adds the value of one enclosed expression to the open node.
  void add_content(Sequence items);
  /// Adds an attribute, text, comment, instruction or namespace, with its constructor's checks.
  /// An instruction's target and a namespace's prefix are `name.local`.
  void add_leaf(NodeKind kind, const NameView& name, std::string_view value);
  /// Adds an exact copy of any node as a tree of its own.
  void add_copy(const Item& node);
  /// After an error: drops the open tree, so that the next tree can be built.
  void abandon_tree();

  Ref<const Fragment> finish();

 private:
  /// What the content of one open constructor must know.
  struct Open {
    bool is_document = false;
    bool has_node = true;   // a document inside another node has none, and only gives its children
    bool preserves = true;  // whether elements keep the namespaces that no name of theirs uses
    ScopeId inherited = kEmptyScope;  // what a copy of this element takes from its new parent
  };

  void add_node(const Item& node);
  void add_attribute(const NameView& name, std::string_view value, bool is_id);
  void add_namespace(const Binding& binding);
  /// Throws unless an attribute or a namespace may come next. `kind` and `name` are for the
  /// message.
  void require_start_tag(std::string_view kind, std::string_view name) const;

  const Settings& settings_;
  ForestWriter writer_;
  std::vector<Open> open_;
  std::string scratch_;
};

/// The name that a computed constructor of `kind` takes from its atomized name expression.
QName computed_name(NodeKind kind, Sequence value, const Namespaces& in_scope);

}  // namespace coppice::xquery
