// One operator of a plan, of any kind. Each kind is a struct of one of the headers *_ops.hpp,
// and code that treats the kinds differently visits this variant.
#pragma once

// Such a struct lists all its members in `fields`, for sending, and those that name other operators
// in `inputs`. If its `shares` is true, the operator needs a fact that all tasks contribute to in
// an earlier round. README.md says when that is so.

#include <type_traits>
#include <variant>
#include <vector>

#include "plan/reuse_ops.hpp"
#include "plan/set_ops.hpp"
#include "plan/traversal_ops.hpp"
#include "plan/value_ops.hpp"

namespace coppice::plan {

template <typename T, typename... Kinds>
concept OneOf = (std::is_same_v<T, Kinds> || ...);

template <typename T>
concept SetOp = OneOf<T, op::Roots, op::AxisStep, op::Candidates, op::SemiJoin, op::Union,
                      op::Except, op::SettleSpine, op::Compare, op::Filter, op::KeepRanks, op::Pick,
                      op::PickSemiJoin, op::Image, op::Preimage, op::Twig, op::Each, op::Boundary>;

template <typename T>
concept TraversalOp = OneOf<T, op::Identity, op::Hop, op::Nth, op::Select, op::Chain, op::Either,
                            op::IdLookup, op::SameDocument>;

template <typename T>
concept ValueOp = OneOf<T, op::Constant, op::Position, op::Last, op::Binary, op::Negate, op::Call,
                        op::Member, op::Read, op::ReadCorpus, op::Once, op::PerPivot, op::PivotJoin,
                        op::AxisJoin, op::AxisTotal>;

class Op {
 public:
  Op() = default;
  template <typename Kind>
    requires SetOp<Kind> || TraversalOp<Kind> || ValueOp<Kind>
  Op(Kind kind) : kind_(std::move(kind)) {}

  // Defined apart, since compiling them for so many kinds is slow.
  Op(const Op& other);
  Op(Op&& other) noexcept;
  Op& operator=(const Op& other);
  Op& operator=(Op&& other) noexcept;
  ~Op();

  template <typename Kind>
  bool is() const {
    return std::holds_alternative<Kind>(kind_);
  }
  /// Null if the operator is of another kind.
  template <typename Kind>
  const Kind* get_if() const {
    return std::get_if<Kind>(&kind_);
  }
  template <typename Kind>
  const Kind& as() const {
    return std::get<Kind>(kind_);
  }
  template <typename Visitor>
  decltype(auto) visit(Visitor&& visitor) const {
    return std::visit(std::forward<Visitor>(visitor), kind_);
  }

  bool gives_set() const;
  bool shares() const;
  /// Whether it reads or numbers the nodes of the whole corpus, and not those of one document.
  bool is_about_corpus() const;
  /// The location step of an `AxisStep` or of `Candidates`; else null.
  const Step* step() const;

  /// Appends the operators that this one reads, in the order of its struct.
  void append_inputs(std::vector<OpId>& out) const;
  std::vector<OpId> inputs() const;
  /// Replaces each input `id` by `renamed[id]`.
  void rename_inputs(const ByOp<OpId>& renamed);
  void replace_input(OpId input, OpId replacement);
  /// For an operator that shares: the set that a task must have nodes of, to have anything to tell.
  OpId shared_set() const;

  static auto fields(auto& self) { return std::tie(self.kind_); }

 private:
  std::variant<op::Roots, op::AxisStep, op::Candidates, op::SemiJoin, op::Union, op::Except,
               op::SettleSpine, op::Compare, op::Filter, op::KeepRanks, op::Pick, op::PickSemiJoin,
               op::Image, op::Preimage, op::Twig, op::Each, op::Boundary, op::Identity, op::Hop,
               op::Nth, op::Select, op::Chain, op::Either, op::IdLookup, op::SameDocument,
               op::Constant, op::Position, op::Last, op::Binary, op::Negate, op::Call, op::Member,
               op::Read, op::ReadCorpus, op::Once, op::PerPivot, op::PivotJoin, op::AxisJoin,
               op::AxisTotal>
      kind_;
};

}  // namespace coppice::plan
