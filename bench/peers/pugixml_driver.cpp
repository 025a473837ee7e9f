// Usage: pugixml_driver FILES QUERIES BUDGET_SECONDS TIMEOUT_SECONDS
//
// Loads the NUL-separated paths in FILES. For each line of QUERIES, prints the mean seconds of a
// warm evaluation, a tab and the answer; or a dash, a tab and why there is none.

#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <deque>
#include <fstream>
#include <iostream>
#include <pugixml.hpp>
#include <stdexcept>
#include <string>

namespace {

using Documents = std::deque<pugi::xml_document>;
using Clock = std::chrono::steady_clock;

Documents load(const char* list) {
  constexpr unsigned kKeepAll =
      pugi::parse_default | pugi::parse_ws_pcdata | pugi::parse_comments | pugi::parse_pi;
  Documents documents;
  std::ifstream paths(list);
  for (std::string path; std::getline(paths, path, '\0');) {
    const pugi::xml_parse_result result =
        documents.emplace_back().load_file(path.c_str(), kKeepAll);
    if (!result) throw std::runtime_error(path + ": " + result.description());
  }
  return documents;
}

/// The size of a node-set, or any other value on one line.
std::string answer(const pugi::xpath_query& query, const Documents& documents) {
  if (query.return_type() != pugi::xpath_type_node_set) {
    if (documents.size() > 1) throw std::runtime_error("needs one document");
    std::string value = query.evaluate_string(documents.front());
    for (char& c : value) c = c == '\n' || c == '\r' ? ' ' : c;
    return value;
  }
  std::size_t count = 0;
  for (const pugi::xml_document& document : documents) {
    count += query.evaluate_node_set(document).size();
  }
  return std::to_string(count);
}

void measure(const std::string& text, const Documents& documents, double budget, unsigned timeout) {
  const pugi::xpath_query query(text.c_str());
  alarm(timeout);
  const std::string value = answer(query, documents);
  alarm(0);
  const Clock::time_point start = Clock::now();
  int runs = 0;
  double seconds = 0;
  do {
    answer(query, documents);
    ++runs;
    seconds = std::chrono::duration<double>(Clock::now() - start).count();
  } while (seconds < budget);
  std::cout << seconds / runs << '\t' << value << '\n';
}

/// pugixml cannot be interrupted, so each query runs in a child that an alarm can end.
void measure_in_child(const std::string& text, const Documents& documents, double budget,
                      unsigned timeout) {
  std::cout.flush();
  const pid_t child = fork();
  if (child < 0) throw std::runtime_error("cannot fork");
  if (child == 0) {
    try {
      measure(text, documents, budget, timeout);
    } catch (const std::exception& error) {
      std::cout << "-\t" << error.what() << '\n';
    }
    std::cout.flush();
    _exit(0);
  }
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFSIGNALED(status))
    std::cout << (WTERMSIG(status) == SIGALRM ? "-\ttimeout\n" : "-\tcrash\n");
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 5) throw std::runtime_error("expected FILES QUERIES BUDGET TIMEOUT");
  const Documents documents = load(argv[1]);
  std::ifstream queries(argv[2]);
  for (std::string query; std::getline(queries, query);) {
    measure_in_child(query, documents, std::stod(argv[3]), std::stoul(argv[4]));
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
