// The namespaces in scope at a place in a query. They give its names, node tests and sequence
// types their meaning.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "xpath/xquery/model/qname.hpp"
#include "xpath/xquery/model/sequence_type.hpp"
#include "xpath/xquery/syntax/grammar/tree.hpp"

namespace coppice::xquery::syntax {

inline constexpr std::string_view kXmlnsNamespace = "http://www.w3.org/2000/xmlns/";
inline constexpr std::string_view kXQueryNamespace = "http://www.w3.org/2012/xquery";
inline constexpr std::string_view kOutputNamespace =
    "http://www.w3.org/2010/xslt-xquery-serialization";
/// That of the prefix `op`. No query can write it, since a URI's spaces are trimmed.
inline constexpr std::string_view kOperatorNamespace = " op";

/// `Q{uri}local`, by which names are compared.
std::string expanded(const QName& name);
/// The prefix under which the table of builtins has the functions of `uri`, or none.
std::string_view library_prefix(std::string_view uri);
/// Whether a query may not declare functions or annotations in this namespace.
bool is_reserved_namespace(std::string_view uri);

class Names {
 public:
  /// Starts with the predeclared prefixes. Errors point into `text`. `is_strict` is
  /// `Bindings::strict_namespaces`.
  Names(std::string_view text, bool is_strict);

  Namespaces in_scope;
  /// Those that the direct constructors around this place declare.
  Namespaces constructed;
  std::string function_namespace{kFunctionNamespace};

  /// The name of `named`, which is in `default_uri` if it has no prefix.
  QName resolve(const Tree& named, std::string_view default_uri = {}) const;
  QName element_name(const Tree& named) const;
  /// Throws unless a declaration may bind `prefix`, which may be empty, to `uri`.
  void check_binding(std::string_view prefix, std::string_view uri, std::uint32_t offset) const;
  /// `code` is the error for more than one of `%public` and `%private`, if there is such an error.
  /// XQST0125, that of an inline function, allows none.
  void check_annotations(const Tree& annotations, std::string_view code) const;

  /// Of a name test on an axis whose principal kind is `principal`, or of a kind test.
  NodeTest node_test(const Tree& test, NodeKind principal) const;
  /// Of a name test in `catch`.
  NodeTest error_test(const Tree& test) const;
  /// An absent type is `item()*`.
  SequenceType sequence_type(const Tree& type) const;
  Type cast_target(const Tree& type) const;

  [[noreturn]] void refuse(std::uint32_t offset, std::string_view code, std::string_view cause,
                           std::string_view hint) const;

 private:
  xpath::NodeTest name_test(const Tree& test, bool names_elements, bool is_strict) const;
  NodeTest element_or_attribute_test(const Tree& test) const;
  Type atomic_type(const Tree& type, std::string_view code) const;

  std::string_view text_;
  bool is_strict_;
};

}  // namespace coppice::xquery::syntax
