#include "storage/catalog/record_options.hpp"

#include "base/error.hpp"
#include "base/format.hpp"

namespace coppice::storage {

std::string to_string(const RecordOptions& options) {
  std::string text;
  for (const RecordOption& each : kRecordOptions) {
    const std::string& path = options.*each.member;
    if (path.empty()) continue;
    const bool takes_double_quotes =
        path.find('\'') != std::string::npos && path.find_first_of("\"$`\\!") == std::string::npos;
    const char quote = takes_double_quotes ? '"' : '\'';
    text += formatted("{}--{} {}", text.empty() ? "" : " ", each.option, quote);
    for (const char byte : path) text += byte == quote ? "'\\''" : std::string(1, byte);
    text += quote;
  }
  return text;
}

bool agree(const RecordOptions& remembered, const RecordOptions& used) {
  if (!remembered.is_keyed() && !used.is_keyed() && (remembered.empty() || used.empty())) {
    return true;
  }
  return remembered == used || remembered == RecordOptions{used.record, used.key, used.version};
}

void refuse_options(std::string_view collection, const RecordOptions& remembered,
                    const RecordOptions& given) {
  const auto shown = [](const RecordOptions& options) {
    return options.empty() ? "no --record or --key" : to_string(options);
  };
  throw Error(ErrorCode::usage,
              formatted("the collection '{}' was first loaded with {}, and this has {}", collection,
                        shown(remembered), shown(given)),
              given.empty() ? "Use `coppice load`, which takes the options from the collection, or "
                              "name another collection."
                            : "Leave the options out to use the collection's, or name another "
                              "collection with -c.");
}

}  // namespace coppice::storage
