// Decides what to keep of an element inside which its document is cut short. The `Mender` drops an
// incomplete record, and goes into an element that holds complete ones.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "xml/repair/open_elements.hpp"

namespace coppice::xml {

struct CutElement {
  enum class Kind : std::uint8_t {
    record,     // it is to be dropped
    container,  // it holds complete records, or may
    unclosed,   // it only lacks its end tag, for an ancestor's follows
  };
  Kind kind = Kind::container;
  std::size_t end = 0;  // of a record's text
};

/// `text` runs from the start tag of a child of the innermost level to the end of the document, or
/// beyond. `earlier` siblings had its name.
///
/// An element with such siblings is a record, unless it is mostly a longer list of records. Any
/// other is a record only if no data in it is complete.
CutElement judge_cut_element(std::u16string_view text, const OpenElements& open,
                             std::uint64_t earlier);

/// For the end of a document that is cut short: whether the open child of the root is an incomplete
/// record that was too long for `judge_cut_element` to see.
bool ends_in_long_record(const OpenElements& open);

}  // namespace coppice::xml
