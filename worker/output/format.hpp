#pragma once

#include <cstdint>

namespace coppice::worker {

enum class Format : std::uint8_t { xml, text, json, count, csv, tsv };

}  // namespace coppice::worker
