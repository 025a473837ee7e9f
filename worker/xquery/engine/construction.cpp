#include "worker/xquery/engine/construction.hpp"

#include <algorithm>

#include "xpath/xquery/atomic/cast.hpp"
#include "xpath/xquery/nodes/fragment_builder.hpp"

namespace coppice::xquery {
namespace {

/// A constructor with the columns of its operands.
struct Blueprint {
  const Expr* expr = nullptr;
  Column values;                 // of an operand that is not built in place
  std::vector<Blueprint> parts;  // of one that is
  bool is_built = false;
};

/// Text and documents dissolve into the content around them, so they are made apart and copied.
bool builds_in_place(const Expr& operand) {
  const auto* inner = operand.get_if<core::Construct>();
  return inner != nullptr && inner->kind != NodeKind::text && inner->kind != NodeKind::document;
}

Blueprint prepare(const Expr& constructor, const Loop& loop, Evaluation& evaluation,
                  std::vector<Column>& fallible) {
  const auto& own = constructor.as<core::Construct>();
  Blueprint blueprint{.expr = &constructor, .is_built = true};
  blueprint.parts.reserve(constructor.operands.size());
  for (const Expr& operand : constructor.operands) {
    const bool is_name = own.has_computed_name && blueprint.parts.empty();
    if (own.kind == NodeKind::element && !is_name && builds_in_place(operand)) {
      blueprint.parts.push_back(prepare(operand, loop, evaluation, fallible));
      continue;
    }
    blueprint.parts.push_back({&operand, evaluation.evaluate(operand, loop)});
    if (blueprint.parts.back().values.may_fail()) fallible.push_back(blueprint.parts.back().values);
  }
  return blueprint;
}

class TreeWriter {
 public:
  explicit TreeWriter(const Settings& settings) : builder_(settings) {}

  FragmentBuilder& builder() { return builder_; }
  /// Of the constructor that was written last, for an error.
  std::uint32_t offset() const { return offset_; }

  /// Returns false if there is no node, as for a text constructor with no content.
  bool write(const Blueprint& blueprint, std::size_t row, bool is_enclosed) {
    const auto& own = blueprint.expr->as<core::Construct>();
    offset_ = blueprint.expr->offset;
    std::span<const Blueprint> content = blueprint.parts;
    QName computed;
    if (own.has_computed_name) {
      computed = computed_name(own.kind, content[0].values[row], own.namespaces);
      content = content.subspan(1);
    }
    const NameView name = (own.has_computed_name ? computed : own.name).view();
    if (own.kind > NodeKind::element) return write_leaf(own.kind, name, content, row);
    if (own.kind == NodeKind::document) {
      builder_.start_document();
    } else {
      builder_.start_element(name, own.has_computed_name ? no_namespaces_ : own.namespaces,
                             is_enclosed);
    }
    for (const Blueprint& part : content) {
      if (part.is_built) {
        write(part, row, !part.expr->as<core::Construct>().is_direct);
      } else {
        offset_ = part.expr->offset;
        builder_.add_content(part.values[row]);
      }
    }
    builder_.end();
    return true;
  }

 private:
  bool write_leaf(NodeKind kind, const NameView& name, std::span<const Blueprint> content,
                  std::size_t row) {
    text_.clear();
    bool has_items = false;
    for (const Blueprint& part : content) {
      const Sequence items = part.values[row];
      for (const Item& item : items) {
        if (&item != items.data()) text_.push_back(' ');
        append_text(item, text_);
        has_items = true;
      }
    }
    if (kind == NodeKind::text && !has_items) return false;
    builder_.add_leaf(kind, name, text_);
    return true;
  }

  FragmentBuilder builder_;
  Namespaces no_namespaces_;
  std::string text_;
  std::uint32_t offset_ = 0;
};

}  // namespace

Column construct(const Expr& constructor, const Loop& loop, Evaluation& evaluation) {
  std::vector<Column> fallible;
  const Blueprint blueprint = prepare(constructor, loop, evaluation, fallible);
  TreeWriter writer(evaluation.settings());
  // Until the fragment is finished, each root's number stands in for it.
  ColumnBuilder roots(loop.size());
  for (std::size_t row = 0; row < loop.size(); ++row) {
    checkpoint_after(1);
    const auto failed = std::ranges::find_if(
        fallible, [&](const Column& values) { return values.failure(row) != nullptr; });
    if (failed != fallible.end()) {
      roots.add_row({failed->failure(row), 1});
      continue;
    }
    try {
      const std::uint32_t root = writer.builder().next_node();
      if (writer.write(blueprint, row, false)) roots.items().push_back(Item::of_integer(root));
      roots.end_row();
    } catch (const DynamicError& error) {
      writer.builder().abandon_tree();
      roots.fail_row(error, writer.offset());
    }
  }
  const Ref<const Fragment> fragment = writer.builder().finish();
  for (Item& root : roots.items()) {
    if (root.is(Type::integer)) root = fragment->node(static_cast<std::uint32_t>(root.integer()));
  }
  return roots.finish();
}

}  // namespace coppice::xquery
