// Usage: pugixml_filter one XPATH FILE
//        pugixml_filter loop QUERIES MESSAGES
//
// `one` prints the string value of each result. `loop` runs each line of QUERIES, compiled
// beforehand, on each top-level element of MESSAGES. It prints counts as `coppice filter` does, and
// on standard error the mean seconds of a message, without its parsing.

#include <chrono>
#include <fstream>
#include <iostream>
#include <pugixml.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

void load(pugi::xml_document& document, const char* path) {
  const pugi::xml_parse_result result =
      document.load_file(path, pugi::parse_default | pugi::parse_ws_pcdata);
  if (!result) throw std::runtime_error(std::string(path) + ": " + result.description());
}

void one(const char* query, const char* path) {
  pugi::xml_document document;
  load(document, path);
  const pugi::xpath_query value("string(.)");
  pugi::xpath_node_set results = document.select_nodes(query);
  results.sort();
  for (const pugi::xpath_node& result : results) std::cout << value.evaluate_string(result) << '\n';
}

void loop(const char* queries_path, const char* messages_path) {
  std::vector<pugi::xpath_query> queries;
  std::ifstream lines(queries_path);
  for (std::string line; std::getline(lines, line);) queries.emplace_back(line.c_str());
  pugi::xml_document messages;
  load(messages, messages_path);

  std::vector<std::size_t> counts(queries.size());
  std::chrono::duration<double> spent{};
  int count = 0;
  for (const pugi::xpath_node& root : messages.select_nodes("/*")) {
    pugi::xml_document message;
    message.append_copy(root.node());
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t index = 0; index < queries.size(); ++index) {
      counts[index] += queries[index].evaluate_node_set(message).size();
    }
    spent += std::chrono::steady_clock::now() - start;
    ++count;
  }
  for (std::size_t index = 0; index < counts.size(); ++index) {
    if (counts[index] > 0) std::cout << index + 1 << '\t' << counts[index] << '\n';
  }
  std::cerr << spent.count() / count << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  const std::string mode = argc == 4 ? argv[1] : "";
  if (mode != "one" && mode != "loop")
    throw std::runtime_error("expected a mode and two arguments");
  std::ios::sync_with_stdio(false);
  (mode == "one" ? one : loop)(argv[2], argv[3]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
