// A planned XQuery: the module that rank 0 evaluates, and the stages that it has the workers run.
// Each stage starts with a scan, which is a path for the operators of plan/.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <map>
#include "xpath/ast.hpp"
#include "xpath/xquery/core/expr.hpp"

namespace coppice::xquery {

/// The stored documents that a scan covers.
struct Source {
  enum class Kind : std::uint8_t { covered, collection, document };
  Kind kind = Kind::covered;
  std::string name;
  auto operator<=>(const Source&) const = default;
};

struct ScanPath {
  Source source;
  xpath::Expr path;
  bool is_disjoint = false;  // none of its nodes lies inside another
  std::uint32_t offset = 0;
};

/// What will be asked of stored nodes after they have left their worker, so that it can travel with
/// them. Whatever else is asked is read from the node's segment by rank 0.
struct Demand {
  struct Branch;

  bool value = false;
  bool copy = false;
  bool document = false;  // the name of the node's document
  std::vector<Branch> branches;

  void add(const Demand& other);
  static auto fields(auto& self) {
    return std::tie(self.value, self.copy, self.document, self.branches);
  }
};

struct Demand::Branch {
  core::Descend path;
  Demand demand;
  static auto fields(auto& self) { return std::tie(self.path, self.demand); }
};

/// The first clauses of a FLWOR, which each segment runs on its own nodes of a scan.
struct Stage {
  ScanId scan{};
  std::vector<Expr> clauses;
  std::vector<VariableId> variables;  // that it sends to rank 0
  std::vector<Demand> demands;        // for each of those
  std::vector<GlobalId> globals;      // that rank 0 evaluates first, and sends to it
  /// Its one variable is the query's answer, which the workers write in its final form.
  bool writes = false;

  static auto fields(auto& self) {
    return std::tie(self.clauses, self.variables, self.demands, self.globals, self.writes);
  }
};

struct Program {
  Module module;
  IdVector<ScanId, ScanPath> scans;
  IdVector<StageId, Stage> stages;
  IdVector<GlobalId, Demand> global_demands;
  std::map<VariableId, Demand> variable_demands;
  /// Each item of the answer is an array: the item itself, and then each of its columns.
  bool has_columns = false;
  /// The query and its columns. `catch` finds an error's line in it.
  std::string text;
};

}  // namespace coppice::xquery
