#include "tests/oracle/session.hpp"

#include <libxml/xpathInternals.h>

#include <limits>
#include <tuple>
#include <utility>

#include "base/error.hpp"

namespace coppice::oracle {
namespace {

/// libxml2 works node by node, so nested predicates on the long axes can take minutes.
constexpr unsigned long kMaxOperations = 500'000;

}  // namespace

Session::Session(const Forest& forest, Nodes roots, const xpath::Bindings& bindings)
    : forest_(forest), roots_(std::move(roots)), context_(xmlXPathNewContext(roots_.at(0)->doc)) {
  context_->userData = this;
  context_->error = [](void*, xmlError*) {};
  context_->opLimit = kMaxOperations;
  context_->contextSize = context_->proximityPosition = 1;
  for (const auto& [prefix, uri] : bindings.namespaces) {
    xmlXPathRegisterNs(context_.get(), to_libxml(prefix), to_libxml(uri));
  }
  for (const auto& [name, value] : bindings.variables) {
    xmlXPathRegisterVariable(context_.get(), to_libxml(name), xmlXPathNewCString(value.c_str()));
  }
  register_extensions(*context_);
}

Owned<xmlXPathObject> Session::run(std::span<const std::string> texts) {
  for (const std::string& text : texts) {
    if (!compiled_.emplace_back(xmlXPathCtxtCompile(context_.get(), to_libxml(text)))) {
      throw Error(ErrorCode::bad_query, "libxml2 cannot parse " + text);
    }
  }
  return evaluate_at(compiled_.size() - 1, roots_.front());
}

Owned<xmlXPathObject> Session::evaluate_at(std::size_t text, xmlNode* node) {
  xmlXPathContext& c = *context_;
  auto state = std::tie(c.node, c.doc, c.contextSize, c.proximityPosition, c.depth);
  const std::tuple<xmlNode*, xmlDoc*, int, int, int> saved = state;
  c.node = node;
  c.doc = owner(node)->doc;
  Owned<xmlXPathObject> value(xmlXPathCompiledEval(compiled_.at(text).get(), &c));
  state = saved;
  if (failure_) std::rethrow_exception(failure_);
  if (c.opCount >= c.opLimit) throw Error(ErrorCode::limit, "the query is too slow for libxml2");
  if (!value) throw Error(ErrorCode::bad_query, "libxml2 cannot evaluate the query");
  return value;
}

xmlNode* Session::make_string_node(const std::string& value, std::size_t position) {
  xmlNode* node = string_nodes_.emplace_back(xmlNewText(to_libxml(value))).get();
  if (position > std::numeric_limits<decltype(node->line)>::max()) {
    throw Error(ErrorCode::limit, "too many distinct values for the oracle");
  }
  node->line = static_cast<decltype(node->line)>(position);
  return node;
}

}  // namespace coppice::oracle
