// Makes records of the items that a query computes, such as numbers, constructed elements and maps.
// It reads them as the JSON lines that every query can give, so that any query can be exported.
#pragma once

#include <memory>
#include <string_view>

#include "table/record_buffer.hpp"

namespace coppice::xml {
class Reader;
}

namespace coppice::table {

class ItemRecords {
 public:
  ItemRecords();
  ~ItemRecords();

  /// Adds one record. An element is itself. A map has a child for each entry, and a tuple for each
  /// node. Any other item has the one child `value`.
  void add(std::string_view json_line, RecordBuffer& buffer);

 private:
  std::unique_ptr<xml::Reader> reader_;  // made for the first element
};

}  // namespace coppice::table
