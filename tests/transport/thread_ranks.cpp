#include <thread>
#include <vector>

#include "tests/transport/ranks.hpp"
#include "transport/in_process.hpp"

namespace coppice::transport {

void on_every_rank(const std::function<void(Transport&)>& body) {
  const auto ends = connect_in_process(3);
  std::vector<std::jthread> threads;
  threads.reserve(ends.size());
  for (const auto& end : ends) threads.emplace_back(body, std::ref(*end));
}

}  // namespace coppice::transport
