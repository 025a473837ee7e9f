// The part of writing Parquet that needs no other rows, and so runs on any worker or thread. It
// turns a batch into a *piece* of each column, which the file's writer then joins into chunks.
#pragma once

#include <string>
#include <tuple>

#include "table/parquet/page.hpp"
#include "table/shredder.hpp"

namespace coppice::table::parquet {

/// One column of some whole rows. It has either a finished page, or levels and values.
struct Piece {
  Statistics statistics;
  Levels levels;
  std::string values;  // as `take_plain` reads them
  Page page;

  static auto fields(auto& self) {
    return std::tie(self.statistics, self.levels, self.values, self.page);
  }
};

/// Appends a `Piece` for each of the schema's leaves, in the encoding of base/wire.hpp.
void append_pieces(const Schema& schema, const Batch& batch, std::string& out);

}  // namespace coppice::table::parquet
