// Which column holds each text node of a segment with columns by path. Like values compress well
// together, but running text with inline markup must stay in one piece, in document order.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "storage/segment/columns.hpp"
#include "storage/segment/stream.hpp"

namespace coppice::storage {

/// How a class stores its string values.
enum class Holding : std::uint8_t {
  /// It has no column. Its values are found in an ancestor's column, or joined from descendants'.
  nothing,
  /// It has a row for each node. An element of this kind has no child but one text node.
  values,
  /// An element with a row for each node, which has all the text beneath it, in *pieces*.
  mixed_content,
};

/// Decides how each class of a summary by path stores its values. `text` is the heap of text nodes.
std::vector<Holding> choose_holdings(const Summary& summary, const StreamGroup& streams,
                                     const HeapView& text);

/// The class whose column has the characters of `id`'s nodes: itself, an ancestor, or `kNone` for
/// an element whose text is spread over several columns.
ClassId holder_of(const Directory& directory, ClassId id);

/// Where the rows of a column of mixed content divide into text nodes.
struct Pieces {
  std::vector<std::uint32_t> firsts;   // the first piece of each row, and one more for the end
  std::vector<std::uint32_t> offsets;  // of each piece in the characters, and one more

  /// A column with a row for each piece.
  ValueColumn view(const ValueColumn& rows) const {
    return {rows.characters, std::span(offsets).first(offsets.size() - 1), offsets.data() + 1};
  }
  std::size_t bytes() const;
};

std::string encode_pieces(const Stream& holders, const NodeTable& table, const HeapView& text);
/// Throws `damaged` unless the pieces add up to `rows`.
Pieces decode_pieces(std::string_view bytes, const ValueColumn& rows);

}  // namespace coppice::storage
