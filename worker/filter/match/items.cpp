#include "worker/filter/match/items.hpp"

#include <cmath>

#include "worker/output/cells.hpp"
#include "xpath/number.hpp"

namespace coppice::worker::filter {

void begin_json_item(std::string& out, std::string_view document) {
  append_json_string(out += "{\"doc\":", document);
  out.push_back(',');
}

std::string number_item(const Style& style, std::string_view document, double number) {
  const std::string text = xpath::format_number(number);
  std::string item;
  if (style.format == Format::json) {
    begin_json_item(item, document);
    item += R"("type":"number","value":)";
    item += (std::isfinite(number) ? text : '"' + text + '"') + "}\n";
  } else if (style.is_table()) {
    write_row(style, {&text, 1}, item);
  } else if (style.format != Format::count) {
    item = text + style.terminator;
  }
  return item;
}

}  // namespace coppice::worker::filter
