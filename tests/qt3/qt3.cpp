// Runs the W3C's QT3 suite, and fails if a case does that exceptions.txt does not list. The cases
// run in a child process, which is started again after one that crashes or hangs.

#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <iostream>
#include <span>

#include "base/error.hpp"
#include "base/format.hpp"
#include "base/small_file.hpp"
#include "base/subprocess.hpp"
#include "tests/qt3/assertions.hpp"
#include "tests/qt3/expectations.hpp"

namespace coppice::qt3 {
namespace {

constexpr time_t kProcessorSeconds = 5;
constexpr unsigned kWaitingSeconds = 120;
constexpr rlim_t kMostMemory = rlim_t{3} << 30;

/// Writes a line for each case, which is empty if it passes.
[[noreturn]] void run_as_child(std::span<const Case* const> cases, int output) {
  const rlimit memory{kMostMemory, kMostMemory};
  const rlimit no_core{};
  ::setrlimit(RLIMIT_DATA, &memory);
  ::setrlimit(RLIMIT_CORE, &no_core);
  for (const Case* test : cases) {
    const itimerval limit{.it_value = {.tv_sec = kProcessorSeconds}};
    ::setitimer(ITIMER_PROF, &limit, nullptr);
    ::alarm(kWaitingSeconds);
    std::string fault;
    try {
      fault = fault_of(*test);
    } catch (const std::exception& error) {
      fault = formatted("it cannot be judged: {}", error.what());
    }
    std::ranges::replace(fault, '\n', ' ');
    if (!write_all(output, fault + "\n")) break;
  }
  ::_exit(0);
}

/// Appends the fault of each case in turn, up to and with the first that ends the process.
void run_until_crash(std::span<const Case* const> cases, std::vector<std::string>& faults) {
  std::array<int, 2> ends{};
  if (::pipe(ends.data()) != 0) throw errno_error("cannot make a pipe");
  const pid_t child = ::fork();
  if (child < 0) throw errno_error("cannot start a process");
  const FileDescriptor input(ends[0]);
  if (child == 0) run_as_child(cases, ends[1]);
  ::close(ends[1]);
  std::string lines;
  std::array<char, 4096> buffer{};
  for (ssize_t got = 0; (got = ::read(ends[0], buffer.data(), buffer.size())) > 0;) {
    lines.append(buffer.data(), got);
  }
  for (std::size_t start = 0, end = 0; (end = lines.find('\n', start)) != std::string::npos;
       start = end + 1) {
    faults.push_back(lines.substr(start, end - start));
  }
  const int status = wait_for_exit(child);
  if (status == 0) return;
  const bool hangs = status == 128 + SIGPROF || status == 128 + SIGALRM;
  faults.push_back(hangs ? "it takes too long" : formatted("it crashes, with status {}", status));
}

std::string share(std::size_t part, std::size_t whole) {
  return formatted("{} of {} ({:.2f}%)", part, whole,
                   100.0 * static_cast<double>(part) / static_cast<double>(std::max(whole, 1UL)));
}

int run_suite(const std::filesystem::path& folder, Expectations expectations,
              std::vector<std::string> patterns) {
  const bool shows_known = std::erase(patterns, "--known") > 0;
  const auto is_wanted = [&](const std::string& name, bool is_set) {
    return patterns.empty() || std::ranges::any_of(patterns, [&](const std::string& pattern) {
             const std::size_t slash = pattern.find('/');
             if (is_set) return fits(name, pattern.substr(0, slash));
             return slash == std::string::npos ? fits(name, pattern + "/*") : fits(name, pattern);
           });
  };
  const Catalog catalog(folder, [&](const std::string& set) { return is_wanted(set, true); });
  std::size_t applicable = 0;
  std::vector<const Case*> cases;
  for (const Case& test : catalog.cases) {
    if (!is_wanted(test.name, false)) continue;
    ++applicable;
    if (!expectations.excludes(test)) cases.push_back(&test);
  }
  if (applicable == 0) throw Error(ErrorCode::usage, "no case has such a name");

  std::vector<std::string> faults;
  while (faults.size() < cases.size()) {
    run_until_crash(std::span(cases).subspan(faults.size()), faults);
  }
  std::size_t passed = 0;
  std::size_t unlisted = 0;
  for (std::size_t at = 0; at < cases.size(); ++at) {
    if (faults[at].empty()) {
      ++passed;
      continue;
    }
    const bool is_known = expectations.expects_failure(*cases[at]);
    if (!is_known) ++unlisted;
    if (!is_known || shows_known) std::cout << cases[at]->name << ": " << faults[at] << '\n';
  }
  if (patterns.empty()) {
    std::cout << expectations.tally();
    for (const std::string& entry : expectations.unused()) {
      std::cout << "No longer fails, so take it off the list: " << entry << '\n';
    }
  }
  std::cout << formatted(
      "Passed: {} in scope, and {} that apply to XQuery 3.1. Failures not on the list: {}.\n",
      share(passed, cases.size()), share(passed, applicable), unlisted);
  return unlisted == 0 ? 0 : 1;
}

}  // namespace
}  // namespace coppice::qt3

int main(int argc, char** argv) {
  if (argc < 3) {
    std::cerr << "usage: qt3 SUITE_DIR EXCEPTIONS_FILE [--known] [SET[/CASE]...]\n";
    return 2;
  }
  try {
    return coppice::qt3::run_suite(std::filesystem::absolute(argv[1]),
                                   coppice::qt3::Expectations(argv[2]), {argv + 3, argv + argc});
  } catch (const std::exception& error) {
    std::cerr << coppice::format_error("qt3", coppice::as_error(error));
    return 2;
  }
}
