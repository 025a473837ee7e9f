// The first pass over the records of one tree. It visits each of their nodes once, and notes what
// it finds in a profile.
#pragma once

#include "table/profile.hpp"
#include "table/record_reader.hpp"

namespace coppice::table {

Profile profile_records(const RecordReader& reader, storage::NodeSpan records);

}  // namespace coppice::table
