#include <gtest/gtest.h>
#include <mpi.h>

#include <string_view>
#include <thread>

#include "tests/transport/ranks.hpp"
#include "transport/mpi.hpp"

namespace coppice::transport {
namespace {

/// MPI starts once in a process, so all the tests share one transport.
Transport* shared_transport = nullptr;

}  // namespace

void on_every_rank(const std::function<void(Transport&)>& body) {
  // Keeps one test's messages from reaching the test before it.
  MPI_Request barrier{};
  MPI_Ibarrier(MPI_COMM_WORLD, &barrier);
  for (int passed = 0; passed == 0; MPI_Test(&barrier, &passed, MPI_STATUS_IGNORE)) {
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
  body(*shared_transport);
}

}  // namespace coppice::transport

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const bool polling = argc > 1 && std::string_view(argv[1]) == "--polling";
  const auto transport =
      coppice::transport::connect_mpi({.doorbells = !polling, .piece_bytes = 1 << 20});
  coppice::transport::shared_transport = transport.get();
  return RUN_ALL_TESTS();
}
