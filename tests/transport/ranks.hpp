#pragma once

#include <functional>

#include "transport/transport.hpp"

namespace coppice::transport {

/// Runs `body` as each of three ranks. One test program does so on threads, the other under MPI.
void on_every_rank(const std::function<void(Transport&)>& body);

}  // namespace coppice::transport
