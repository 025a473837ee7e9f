#pragma once

#include <cstddef>
#include <exception>
#include <span>
#include <string>
#include <vector>

#include "tests/oracle/forest.hpp"
#include "tests/oracle/libxml.hpp"
#include "xpath/parser.hpp"

namespace coppice::oracle {

/// A libxml2 XPath context over some roots of a forest, with the functions of extensions.cpp.
class Session {
 public:
  Session(const Forest& forest, Nodes roots, const xpath::Bindings& bindings);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Compiles `texts`, and evaluates the last at the first root. The result may point into the
  /// session. Throws `bad_query` if libxml2 refuses, and `limit` if it works for too long.
  Owned<xmlXPathObject> run(std::span<const std::string> texts);

  /// Evaluates one of the texts from within a function.
  Owned<xmlXPathObject> evaluate_at(std::size_t text, xmlNode* node);

  /// A sequence of strings is a node-set of such nodes, which belong to no document.
  xmlNode* make_string_node(const std::string& value, std::size_t position);

  /// Keeps an exception, which must not pass through libxml2, for `run` to throw.
  void defer_current_exception() { failure_ = std::current_exception(); }

  const Forest& forest() const { return forest_; }
  const Nodes& roots() const { return roots_; }

 private:
  const Forest& forest_;
  Nodes roots_;
  Owned<xmlXPathContext> context_;
  std::vector<Owned<xmlXPathCompExpr>> compiled_;
  std::vector<Owned<xmlNode>> string_nodes_;
  std::exception_ptr failure_;
};

/// Registers the functions that `rewrite` calls. `context.userData` must be the session.
void register_extensions(xmlXPathContext& context);

}  // namespace coppice::oracle
