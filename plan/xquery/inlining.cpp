#include "plan/xquery/inlining.hpp"

#include <algorithm>

#include "plan/xquery/expressions.hpp"
#include "plan/xquery/variables.hpp"

namespace coppice::xquery {
namespace {

constexpr std::size_t kLargestInlined = 400;
constexpr std::size_t kTallestInlined = 48;
/// Each round inlines the functions that call no others, so this many levels of helpers go.
constexpr int kInliningRounds = 6;

bool is_small(const Expr& expr) {
  return size_of(expr) <= kLargestInlined && height_of(expr) <= kTallestInlined;
}

void inline_call(Expr& call, const Function& function, Module& module) {
  std::vector<Expr> lets;
  lets.reserve(function.parameters.size());
  for (const VariableId parameter : function.parameters) lets.push_back(make_let(parameter, {}));
  Expr inlined = make_flwor(std::move(lets), function.body);
  rename_variables(inlined, module);
  for (std::size_t i = 0; i < call.operands.size(); ++i) {
    inlined.operands[i].operands[0] = std::move(call.operands[i]);
  }
  call = call.operands.empty() ? std::move(inlined.operands[0]) : std::move(inlined);
}

bool inline_round(Module& module) {
  std::vector<bool> is_leaf;
  is_leaf.reserve(module.functions.size());
  for (const Function& function : module.functions) {
    is_leaf.push_back(is_small(function.body) && !contains(function.body, [](const Expr& inner) {
                        return inner.is<core::CallFunction>();
                      }));
  }
  bool changed = false;
  for_each_body(module, [&](Expr& body, bool /*repeats*/) {
    rewrite_upward(body, [&](Expr& expr) {
      if (const auto* call = expr.get_if<core::CallFunction>()) {
        if (!is_leaf[number_of(call->function)]) return;
        inline_call(expr, module.functions[call->function], module);
        changed = true;
      } else if (const auto* global = expr.get_if<core::Global>()) {
        const Expr& value = module.globals[global->id];
        if (!value.is<core::Literal>() && !(is_stored_path(value) && is_small(value))) return;
        if (contains(value, [](const Expr& inner) { return inner.is<core::Global>(); })) return;
        expr = value;
        rename_variables(expr, module);
        changed = true;
      }
    });
  });
  return changed;
}

}  // namespace

void inline_definitions(Module& module) {
  for (int round = 0; round < kInliningRounds && inline_round(module); ++round) continue;
}

bool is_stored_path(const Expr& expr) {
  if (expr.is<core::Documents>()) return literal_text(expr.operands[0]).has_value();
  if (expr.is<core::Path>()) {
    const Expr* right = &expr.operands[1];
    while (right->is<core::Filter>()) right = right->operands.data();
    return right->is<core::Step>() && right->operands[0].is<core::Variable>() &&
           is_stored_path(expr.operands[0]);
  }
  if (expr.is<core::Step>() || expr.is<core::Filter>()) return is_stored_path(expr.operands[0]);
  return expr.is<core::Roots>() || expr.is<core::Scan>();
}

std::vector<GlobalId> reachable_globals(const Module& module, std::span<const Expr> roots,
                                        bool through_globals, std::vector<bool>& functions) {
  functions.assign(module.functions.size(), false);
  std::vector<bool> is_found(module.globals.size());
  std::vector<GlobalId> found;
  std::vector<const Expr*> pending;
  for (const Expr& root : roots) pending.push_back(&root);
  const auto reach = [&](FunctionId id) {
    if (!functions[number_of(id)]) pending.push_back(&module.functions[id].body);
    functions[number_of(id)] = true;
  };
  while (!pending.empty()) {
    const Expr* next = pending.back();
    pending.pop_back();
    contains(*next, [&](const Expr& expr) {
      if (const auto* call = expr.get_if<core::CallFunction>()) reach(call->function);
      if (const auto* closure = expr.get_if<core::MakeClosure>()) reach(closure->function);
      const auto* global = expr.get_if<core::Global>();
      if (global == nullptr || is_found[number_of(global->id)]) return false;
      is_found[number_of(global->id)] = true;
      found.push_back(global->id);
      if (through_globals) pending.push_back(&module.globals[global->id]);
      return false;
    });
  }
  return found;
}

void drop_unused_definitions(Module& module) {
  std::vector<bool> functions;
  std::vector<GlobalId> globals = reachable_globals(module, {&module.body, 1}, true, functions);
  std::ranges::sort(globals);
  for (const FunctionId id : module.functions.ids()) {
    if (!functions[number_of(id)]) module.functions[id].body = {};
  }
  for (const GlobalId id : module.globals.ids()) {
    if (!std::ranges::binary_search(globals, id)) module.globals[id] = {};
  }
}

}  // namespace coppice::xquery
