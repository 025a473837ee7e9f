// Reads XQuery's test cases. Each line of a file has a query, a tab, and either the expected items
// with spaces between them, or the code of the expected error.
#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

namespace coppice::xquery_test {

struct Case {
  std::string query;
  std::string expected;
};

inline std::filesystem::path case_folder(const char* name) {
  return std::filesystem::path(COPPICE_XQUERY_TESTS) / name;
}

/// Those of all the .tsv files of a folder.
inline std::vector<Case> cases_in(const char* folder) {
  std::vector<Case> cases;
  for (const auto& entry : std::filesystem::directory_iterator(case_folder(folder))) {
    std::ifstream file(entry.path());
    for (std::string line; entry.path().extension() == ".tsv" && std::getline(file, line);) {
      const std::size_t tab = line.find('\t');
      if (tab != std::string::npos) cases.push_back({line.substr(0, tab), line.substr(tab + 1)});
    }
  }
  std::ranges::sort(cases, {}, &Case::query);
  return cases;
}

/// An answer whose items each end with a NUL, in the form of `Case::expected`.
inline std::string with_spaces(std::string answer) {
  if (!answer.empty()) answer.pop_back();
  std::ranges::replace(answer, '\0', ' ');
  return answer;
}

/// The code with which an error's message starts.
inline std::string code_in(const std::string& message) {
  return message.substr(0, message.find_first_of(": "));
}

}  // namespace coppice::xquery_test
