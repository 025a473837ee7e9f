// Writes a stored document so that it loads again. A segment does not record the version of XML, so
// this finds out from the text whether it needs XML 1.1. `get` uses it.
#pragma once

#include <functional>

#include "coordinator/query.hpp"

namespace coppice::coordinator {

/// `write` gives the document's XML, with no declaration, to any `Output`. A document with a
/// control character, or that undeclares a prefix, gets a declaration of version 1.1, and
/// references for the characters that this version would otherwise change. A long document is
/// written twice.
void write_whole_document(const std::function<void(Output&)>& write, Output& output);

}  // namespace coppice::coordinator
