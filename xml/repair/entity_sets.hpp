// The entities that the W3C defines for ISO 8879, MathML and HTML 5, such as `&nbsp;` and `&lsqb;`.
// Lenient reading falls back on them where a document's own DTD is missing.
#pragma once

#include <string_view>

namespace coppice::xml {

/// The entity's value, as character references and spaces. Empty if no set has that name.
std::string_view standard_entity(std::string_view name);

}  // namespace coppice::xml
