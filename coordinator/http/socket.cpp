#include "coordinator/http/socket.hpp"

#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <array>
#include <cerrno>

namespace coppice::coordinator::http {

FileDescriptor listen_at(const std::string& path) {
  sockaddr_un address{.sun_family = AF_UNIX};
  if (path.size() >= sizeof address.sun_path) {
    throw Error(ErrorCode::limit, "the path of the socket " + path + " is too long");
  }
  path.copy(address.sun_path, path.size());
  FileDescriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  // Nobody can connect before `listen`, so the mode is set in time.
  if (!socket ||
      ::bind(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 ||
      ::chmod(path.c_str(), S_IRUSR | S_IWUSR) != 0 || ::listen(socket.get(), SOMAXCONN) != 0) {
    throw errno_error("cannot listen on the API's socket");
  }
  return socket;
}

void send_all(int socket, std::initializer_list<std::string_view> pieces) {
  std::array<iovec, 8> vectors{};
  msghdr message{.msg_iov = vectors.data()};
  for (const std::string_view piece : pieces) {
    if (piece.empty()) continue;
    vectors.at(message.msg_iovlen++) = {const_cast<char*>(piece.data()), piece.size()};
  }
  while (message.msg_iovlen > 0) {
    const ssize_t result = ::sendmsg(socket, &message, MSG_NOSIGNAL);
    if (result < 0) {
      if (errno == EINTR) continue;
      if (errno == EPIPE || errno == ECONNRESET) throw ConnectionLost();
      throw errno_error("cannot write to a socket");
    }
    auto sent = static_cast<std::size_t>(result);
    for (; message.msg_iovlen > 0 && sent >= message.msg_iov->iov_len; --message.msg_iovlen) {
      sent -= (message.msg_iov++)->iov_len;
    }
    if (sent > 0) {
      message.msg_iov->iov_base = static_cast<char*>(message.msg_iov->iov_base) + sent;
      message.msg_iov->iov_len -= sent;
    }
  }
}

}  // namespace coppice::coordinator::http
