#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "base/file_descriptor.hpp"

namespace coppice::coordinator::http {

/// The other end closed the connection in the middle of an exchange.
class ConnectionLost : public Error {
 public:
  ConnectionLost()
      : Error(ErrorCode::unavailable, "the connection to the cluster was lost",
              "See cluster.log in the database folder for the cause.") {}
};

/// Listens on a new Unix socket that only its owner can open.
FileDescriptor listen_at(const std::string& path);

/// Sends the pieces in order, without copying them, and in one system call if the socket has room.
/// Takes at most eight. Throws `ConnectionLost`, and never raises SIGPIPE.
void send_all(int socket, std::initializer_list<std::string_view> pieces);

}  // namespace coppice::coordinator::http
