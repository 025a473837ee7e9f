#include "xpath/xquery/core/expr.hpp"

namespace coppice::xquery {

Expr::Expr() = default;
Expr::Expr(Kind its_kind, std::vector<Expr> its_operands, std::uint32_t its_offset)
    : kind(std::move(its_kind)), operands(std::move(its_operands)), offset(its_offset) {}
Expr::Expr(const Expr& other) = default;
Expr::Expr(Expr&& other) noexcept = default;
Expr::~Expr() = default;

// Both assignments allow `other` to be one of this expression's own operands.
Expr& Expr::operator=(const Expr& other) {
  if (this != &other) *this = Expr(other);
  return *this;
}

Expr& Expr::operator=(Expr&& other) noexcept {
  Expr taken(std::move(other));
  kind = std::move(taken.kind);
  operands = std::move(taken.operands);
  offset = taken.offset;
  return *this;
}

VariableId Module::add_variable(std::string name) {
  const VariableId id{static_cast<std::uint32_t>(variable_names.size())};
  variable_names.push_back(std::move(name));
  return id;
}

}  // namespace coppice::xquery
