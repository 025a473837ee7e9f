// What `schema` and `export` ask of a task, and the *frames* in which it answers. The job travels
// in a query's `Style`, and the frames take the place of items in its pages.
#pragma once

#include <cstring>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "table/format.hpp"
#include "table/schema.hpp"

namespace coppice::worker {

enum class TablePass : std::uint8_t { profile, rows };

struct TableJob {
  TablePass pass = TablePass::profile;
  std::vector<std::string> columns;  // the names of the plan's columns, if it has any

  // For the pass `rows`.
  table::Format format = table::Format::parquet;
  table::Schema schema;
  std::string separator;  // as in `Style`
  bool raw_cells = false;

  static auto fields(auto& self) {
    return std::tie(self.pass, self.columns, self.format, self.schema, self.separator,
                    self.raw_cells);
  }
};

enum class FrameKind : std::uint8_t {
  profile,   // the paths of a `table::Profile`
  rows,      // their number, and then lines of text or pieces of Parquet
  fragment,  // a part of a record, as table/record_buffer.hpp writes it
  padding,   // nothing. It follows a splice, which cannot be the last thing in a page
};

/// Appends a frame: its kind, its size in eight bytes, and what `write` appends to `out`.
void append_frame(FrameKind kind, std::string& out, auto write) {
  put_fixed(out, kind);
  put_fixed(out, std::uint64_t{0});
  const std::size_t start = out.size();
  write();
  const std::uint64_t size = out.size() - start;
  std::memcpy(out.data() + start - sizeof size, &size, sizeof size);
}

/// Calls `take` with the kind and the content of each frame.
void for_each_frame(std::string_view frames, auto take) {
  for (ByteReader in(frames); !in.rest().empty();) {
    const auto kind = in.fixed<FrameKind>();
    take(kind, in.bytes(in.fixed<std::uint64_t>()));
  }
}

}  // namespace coppice::worker
