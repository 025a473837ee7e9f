#pragma once

#include <cstddef>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

namespace coppice::oracle {

struct Document {
  std::string name;
  std::string xml;
};

/// A query and the documents to ask it of, in load order.
struct Case {
  std::vector<Document> documents;
  std::string query;
};

/// One item of an answer, with the fields of `--format json`. An absent field is empty.
struct Item {
  std::string document;
  std::string type;
  std::string name;
  std::string value;  // a number or boolean as `string()` gives it
  /// An element, with the namespaces that it uses, or a document as XML; otherwise `value`.
  std::string xml;

  bool operator==(const Item&) const = default;
};

/// A tree pattern without values, and the query that writes it.
struct Twig {
  struct Node {
    std::string test;                   // a name or `*`, either after `@`, or `text()`
    bool descendant = false;            // joined to its parent by `//` rather than `/`
    std::optional<std::size_t> parent;  // the first node hangs from the document
  };
  std::vector<Node> nodes;  // in the order that `query` writes them
  std::string query;
};

inline std::ostream& operator<<(std::ostream& out, const Item& item) {
  return out << item.document << ' ' << item.type << ' ' << item.name << " {" << item.xml << '}';
}

inline std::ostream& operator<<(std::ostream& out, const Case& example) {
  for (const Document& document : example.documents) {
    out << document.name << ": " << document.xml << '\n';
  }
  return out << "query: " << example.query;
}

}  // namespace coppice::oracle
