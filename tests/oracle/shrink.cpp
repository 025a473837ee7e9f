#include "tests/oracle/shrink.hpp"

#include <algorithm>
#include <optional>

#include "base/error.hpp"
#include "tests/oracle/libxml.hpp"

namespace coppice::oracle {
namespace {

using xpath::Expr;

template <typename T>
void erase_at(std::vector<T>& items, std::size_t index) {
  items.erase(items.begin() + static_cast<std::ptrdiff_t>(index));
}

/// Every tree that one cut makes of `expr`. Not all are well typed.
std::vector<Expr> cuts_of(const Expr& expr) {
  std::vector<Expr> cuts = expr.operands;
  for (std::size_t i = 0; i < expr.operands.size(); ++i) {
    const bool is_list = expr.kind == Expr::Kind::union_ || expr.kind == Expr::Kind::call ||
                         (expr.kind == Expr::Kind::filter && i > 0);
    if (is_list && expr.operands.size() > 2) erase_at(cuts.emplace_back(expr).operands, i);
    for (Expr& cut : cuts_of(expr.operands[i])) {
      cuts.emplace_back(expr).operands[i] = std::move(cut);
    }
  }
  for (std::size_t s = 0; s < expr.steps.size(); ++s) {
    if (expr.steps.size() > 1) erase_at(cuts.emplace_back(expr).steps, s);
    for (std::size_t i = 0; i < expr.steps[s].predicates.size(); ++i) {
      erase_at(cuts.emplace_back(expr).steps[s].predicates, i);
      for (Expr& cut : cuts_of(expr.steps[s].predicates[i])) {
        cuts.emplace_back(expr).steps[s].predicates[i] = std::move(cut);
      }
    }
  }
  return cuts;
}

/// `xml` without its `index`th node, whose children stay if `keep_children`. Nothing past the last
/// node. The result may be ill-formed.
std::optional<std::string> without_node(const std::string& xml, std::size_t index,
                                        bool keep_children) {
  const Owned<xmlDoc> document = parse_document(xml);
  const Nodes nodes = subtree(as_node(document.get()));
  if (index >= nodes.size()) return std::nullopt;
  xmlNode* node = nodes[index];
  while (keep_children && node->type == XML_ELEMENT_NODE && node->children != nullptr) {
    xmlAddPrevSibling(node, node->children);
  }
  xmlUnlinkNode(node);
  // The children may still point to its namespace declarations.
  const Owned<xmlNode> removed(node);
  return serialise(as_node(document.get()));
}

class Shrinker {
 public:
  Shrinker(Case failing, const xpath::Bindings& bindings,
           const std::function<bool(const Case&)>& fails)
      : best_(std::move(failing)), bindings_(bindings), fails_(fails) {}

  Case run() {
    while (drop_document() || cut_query() || cut_documents()) {
    }
    return std::move(best_);
  }

 private:
  bool adopt(Case&& candidate) {
    if (!fails_(candidate)) return false;
    best_ = std::move(candidate);
    return true;
  }

  bool drop_document() {
    for (std::size_t i = 0; best_.documents.size() > 1 && i < best_.documents.size(); ++i) {
      Case candidate = best_;
      erase_at(candidate.documents, i);
      if (adopt(std::move(candidate))) return true;
    }
    return false;
  }

  bool parses(const std::string& query) const {
    try {
      xpath::parse(query, bindings_);
      return true;
    } catch (const Error&) {
      return false;
    }
  }

  bool cut_query() {
    const Expr query = xpath::parse(best_.query, bindings_);
    const std::size_t size = to_string(query).size();
    return std::ranges::any_of(cuts_of(query), [&](const Expr& cut) {
      const std::string text = to_string(cut);
      return text.size() < size && parses(text) && adopt({best_.documents, text});
    });
  }

  bool cut_documents() {
    bool shrunk = false;
    for (std::size_t i = 0; i < best_.documents.size(); ++i) {
      shrunk |= cut_nodes(i, false);
      shrunk |= cut_nodes(i, true);
    }
    return shrunk;
  }

  bool cut_nodes(std::size_t document, bool keep_children) {
    bool shrunk = false;
    std::size_t index = 1;
    while (const auto xml = without_node(best_.documents[document].xml, index, keep_children)) {
      Case candidate = best_;
      candidate.documents[document].xml = *xml;
      if (parse_document(*xml) && adopt(std::move(candidate))) {
        shrunk = true;
      } else {
        ++index;
      }
    }
    return shrunk;
  }

  Case best_;
  const xpath::Bindings& bindings_;
  const std::function<bool(const Case&)>& fails_;
};

}  // namespace

Case shrink(Case failing, const xpath::Bindings& bindings,
            const std::function<bool(const Case&)>& fails) {
  return Shrinker(std::move(failing), bindings, fails).run();
}

}  // namespace coppice::oracle
