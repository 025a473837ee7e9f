#include "plan/op.hpp"

#include "base/assert.hpp"

namespace coppice::plan {
namespace {

/// Calls `use` with a reference to each input that `kind` has.
template <typename Kind, typename Use>
void for_each_input(Kind& kind, Use use) {
  if constexpr (requires { Kind::inputs(kind); }) {
    const auto use_member = [&]<typename Member>(Member& member) {
      if constexpr (std::is_enum_v<Member>) {
        if (member != kNoOp) use(member);
      } else {
        for (auto& id : member) use(id);
      }
    };
    std::apply([&](auto&... members) { (use_member(members), ...); }, Kind::inputs(kind));
  }
}

}  // namespace

Op::Op(const Op& other) = default;
Op::Op(Op&& other) noexcept = default;
Op& Op::operator=(const Op& other) = default;
Op& Op::operator=(Op&& other) noexcept = default;
Op::~Op() = default;

bool Op::gives_set() const {
  return visit([]<typename Kind>(const Kind&) { return SetOp<Kind>; });
}

bool Op::shares() const {
  return visit([](const auto& kind) {
    if constexpr (requires { kind.shares; }) return kind.shares;
    return false;
  });
}

bool Op::is_about_corpus() const {
  return visit([]<typename Kind>(const Kind& kind) {
    if constexpr (requires { kind.scope; }) return kind.scope == Scope::corpus;
    return std::is_same_v<Kind, op::ReadCorpus>;
  });
}

const Step* Op::step() const {
  if (const auto* taken = get_if<op::AxisStep>()) return &taken->step;
  if (const auto* candidates = get_if<op::Candidates>()) return &candidates->step;
  return nullptr;
}

void Op::append_inputs(std::vector<OpId>& out) const {
  visit([&](const auto& kind) { for_each_input(kind, [&](OpId id) { out.push_back(id); }); });
}

std::vector<OpId> Op::inputs() const {
  std::vector<OpId> ids;
  append_inputs(ids);
  return ids;
}

void Op::rename_inputs(const ByOp<OpId>& renamed) {
  std::visit([&](auto& kind) { for_each_input(kind, [&](OpId& id) { id = renamed[id]; }); }, kind_);
}

void Op::replace_input(OpId input, OpId replacement) {
  const auto replace = [&](OpId& id) { id = id == input ? replacement : id; };
  std::visit([&](auto& kind) { for_each_input(kind, replace); }, kind_);
}

OpId Op::shared_set() const {
  COPPICE_ASSERT(shares());
  if (const auto* join = get_if<op::SemiJoin>()) return join->other;
  if (const auto* read = get_if<op::Read>()) return read->contexts;
  return inputs().front();
}

}  // namespace coppice::plan
