// The evaluator of XQuery's core. It evaluates each expression once for all the iterations of the
// loops around it, as columns. Rank 0, the workers and the filter all use it, each in its own
// environment.
#pragma once

#include <memory>
#include <unordered_map>
#include <variant>

#include "worker/xquery/engine/evaluation.hpp"
#include "worker/xquery/engine/flwor.hpp"
#include "worker/xquery/engine/memo.hpp"
#include "worker/xquery/engine/sideways.hpp"
#include "worker/xquery/engine/value_operators.hpp"

namespace coppice::xquery {

/// Where an engine gets stored data from.
class Environment {
 public:
  virtual ~Environment() = default;
  /// The document nodes that the query covers.
  virtual Items roots() = 0;
  virtual std::optional<Item> document(std::string_view name) = 0;
  virtual std::optional<Items> collection(std::string_view name) = 0;
  /// Asked before a global is evaluated, by an engine that may lack its expression.
  virtual void check_global(GlobalId /*id*/) {}
  virtual Spill* spill() { return nullptr; }
  /// These two are needed only for a program with scans.
  virtual std::uint64_t count(ScanId scan);
  virtual void receive(StageId stage, const TakeTuples& take);
};

/// Throws FODC0002, for a document or a collection.
[[noreturn]] void fail_to_find(bool is_document, std::string_view name);

/// How deep the calls of a query's functions may nest.
constexpr std::size_t kDeepestCalls = 100'000;

/// Its parts are split by what they evaluate: engine.cpp, evaluate_branches.cpp and
/// evaluate_calls.cpp. It serves one thread.
class Engine final : public Evaluation {
 public:
  /// The arguments must outlive the engine, and all its items. `text` is the query's.
  Engine(const Module& module, std::string_view text, Environment& environment);

  Column evaluate(const Expr& expr, const Loop& loop) override {
    return evaluate_first(expr, loop, kAllItems);
  }
  Column test(const Expr& expr, const Loop& loop) override;
  void receive(StageId stage, const TakeTuples& take) override {
    environment_->receive(stage, take);
  }
  Spill* spill() const override { return environment_->spill(); }
  const Settings& settings() const override { return *settings_; }
  const CompareRules& rules() const override { return rules_; }

  /// Passes on the items of an expression outside any loop, as they come. Returns false if `take`
  /// did.
  bool stream(const Expr& expr, const TakeItems& take);

  /// Evaluates it on first use.
  Column global(GlobalId id);
  /// Takes a global's value from elsewhere.
  void set_global(GlobalId id, Column value) { globals_[id] = {std::move(value), true}; }
  /// Takes the module's settings with another clock. They must outlive the engine.
  void set_settings(const Settings& settings) { settings_ = &settings; }
  /// Takes the nodes of the scan that is evaluated next.
  void set_scan(Items nodes) { scanned_ = std::move(nodes); }

 private:
  struct GlobalValue {
    Column value;
    bool is_known = false;
    bool is_begun = false;
  };
  /// What an expression keeps from one batch to the next.
  using State = std::variant<std::monostate, std::shared_ptr<void>, Memo, Sideways, Comparer>;

  template <typename T>
  T& state_of(const Expr& expr) {
    State& state = states_[&expr];
    return state.index() == 0 ? state.emplace<T>() : std::get<T>(state);
  }

  /// Each row has at least its first `most` items.
  Column evaluate_first(const Expr& expr, const Loop& loop, std::uint64_t most);
  Column evaluate_strict(const Expr& expr, const Loop& loop);
  std::vector<Column> operands_of(const Expr& expr, const Loop& loop);
  Column find_documents(const Expr& expr, const Column& names, std::size_t rows);

  // evaluate_branches.cpp
  Branch evaluate_on(const Expr& expr, const Loop& loop, Rows rows);
  Column evaluate_if(const Expr& expr, const Loop& loop);
  Column evaluate_connective(const Expr& expr, const Loop& loop);
  Column evaluate_try(const Expr& expr, const Loop& loop);
  Column evaluate_fold(const Expr& expr, const Loop& loop);

  // evaluate_calls.cpp
  Column call_builtin(const Expr& expr, const Loop& loop);
  std::optional<Column> select_items(const Expr& expr, const Loop& loop);
  Column call_function(FunctionId id, std::span<const Column> arguments,
                       std::span<const Column> captured, std::size_t rows);
  Column make_closures(const Expr& expr, const Loop& loop);
  Column call_items(const Expr& expr, const Loop& loop);

  const Module* module_;
  const Settings* settings_;
  std::string_view text_;
  Environment* environment_;
  std::shared_ptr<const Collation> collation_;
  CompareRules rules_;
  IdVector<GlobalId, GlobalValue> globals_;
  std::unordered_map<const Expr*, State> states_;
  Items scanned_;
  std::size_t call_depth_ = 0;
};

}  // namespace coppice::xquery
