#include "plan/step.hpp"

#include "xpath/name_test.hpp"

namespace coppice::plan {

using storage::NodeKind;

bool Step::keeps(NodeKind kind, const storage::NodeName& name) const {
  using TestKind = xpath::NodeTest::Kind;
  switch (test.kind) {
    case TestKind::node: return kind != NodeKind::declaration;
    case TestKind::text: return kind == NodeKind::text;
    case TestKind::comment: return kind == NodeKind::comment;
    case TestKind::processing_instruction: return kind == NodeKind::processing_instruction;
    case TestKind::processing_instruction_named:
      return kind == NodeKind::processing_instruction && name.qualified == test.local;
    default:
      return kind == principal && xpath::passes_name(test, name.uri, name.prefix(), name.local());
  }
}

bool Step::reaches(NodeKind kind, const storage::NodeName& name) const {
  if (kind == NodeKind::document && !goes_up(axis)) return false;
  const bool on_axis = principal == NodeKind::element ? !is_attached(kind) : kind == principal;
  return on_axis && keeps(kind, name);
}

std::string to_string(const Step& step) {
  const std::string test = xpath::to_string(step.test);
  if (step.principal == NodeKind::element) {
    return std::string(xpath::to_string(step.axis)) + "::" + test;
  }
  return std::string(step.axis == Axis::child ? "" : ".//") +
         (step.principal == NodeKind::attribute ? "@" : "namespace::") + test;
}

Axis inverse(Axis axis) {
  switch (axis) {
    case Axis::self: return Axis::self;
    case Axis::child:
    case Axis::attribute:
    case Axis::namespace_: return Axis::parent;
    case Axis::descendant: return Axis::ancestor;
    case Axis::descendant_or_self: return Axis::ancestor_or_self;
    case Axis::parent: return Axis::child;
    case Axis::ancestor: return Axis::descendant;
    case Axis::ancestor_or_self: return Axis::descendant_or_self;
    case Axis::following_sibling: return Axis::preceding_sibling;
    case Axis::preceding_sibling: return Axis::following_sibling;
    case Axis::following: return Axis::preceding;
    case Axis::preceding: return Axis::following;
  }
  return axis;
}

Axis without_self(Axis axis) {
  if (axis == Axis::descendant_or_self) return Axis::descendant;
  return axis == Axis::ancestor_or_self ? Axis::ancestor : axis;
}

}  // namespace coppice::plan
