// Appends nodes to a forest in document order. It joins adjacent text, and gives each element the
// namespaces that its names need. `FragmentBuilder` adds the rules of constructors on top of it.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "xpath/xquery/model/node_source.hpp"
#include "xpath/xquery/nodes/forest.hpp"

namespace coppice::xquery {

/// A node that is added while none is open is the root of a new tree. As a `NodeSink`, the writer
/// makes a copy, in which each element inherits the namespaces of its parent.
class ForestWriter final : public NodeSink {
 public:
  explicit ForestWriter(std::string_view base_uri) { forest_.base_uri = base_uri; }

  const Forest& forest() const { return forest_; }
  bool has_open() const { return open_ != kNoParent; }
  const NameView& open_name() const { return forest_.names[forest_.nodes[open_].name]; }
  /// Whether the innermost open node is an element that has no children yet.
  bool is_in_start_tag() const { return is_in_start_tag_; }
  /// The namespaces of the innermost open node. This ends its start tag.
  ScopeId settled_scope();
  /// The URI that `declaration` has given to a prefix in the open start tag, or null.
  const std::string_view* declared_uri(std::string_view prefix) const;

  void start_document();
  /// The element starts with the namespaces of `scope`, in place of its parent's.
  void start_element(const NameView& name, ScopeId scope);
  /// Binds a prefix in the open start tag, but yields to any name or declaration that needs it.
  void bind_weakly(const Binding& binding);
  /// Adds a namespace node that has no parent.
  void lone_namespace(const Binding& binding);

  void start_element(const NameView& name) override { start_element(name, settled_scope()); }
  /// A name in the start tag that uses the prefix for another URI is given a new prefix.
  void declaration(std::string_view prefix, std::string_view uri) override;
  /// Two attributes of one name are XQDY0025, when the start tag ends.
  void attribute(const NameView& name, std::string_view value, bool is_id) override;
  void text(std::string_view piece) override;
  void comment(std::string_view content) override;
  void processing_instruction(std::string_view target, std::string_view data) override;
  /// Also ends a document.
  void end_element() override;

  /// Removes the open tree, if there is one.
  void discard_tree();
  /// No node may be open.
  Forest take();

 private:
  Forest::Node& append(NodeKind kind, NameId name);
  Forest::Node& append_valued(NodeKind kind, const NameView& name, std::string_view value);
  void end_start_tag();
  void refuse_repeated_attributes() const;
  /// Binds the prefix of the open element's name, or of one of its attributes.
  void bind_name(Forest::Node& node);

  Forest forest_;
  std::uint32_t open_ = kNoParent;
  bool is_in_start_tag_ = false;
  /// The prefixes that the open start tag relies on. The views are into the forest's names.
  std::vector<Binding> claimed_;
  std::size_t values_before_tree_ = 0;
};

}  // namespace coppice::xquery
