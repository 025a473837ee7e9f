// The xml, xhtml and html methods of serialization. They write a document that serialize.cpp has
// made of a sequence, with xml/serializer.hpp for the markup itself.
#pragma once

#include <string>

#include "xpath/xquery/nodes/forest.hpp"
#include "xpath/xquery/serializer/parameters.hpp"

namespace coppice::xquery {

/// `document` holds one tree, whose root is a document.
void append_markup(const Forest& document, const OutputParameters& parameters, std::string& out);

}  // namespace coppice::xquery
