#include "base/hangup_watch.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <array>
#include <utility>

#include "base/error.hpp"

namespace coppice {

HangupWatch::HangupWatch(int socket, std::function<void()> on_hangup)
    : socket_(::fcntl(socket, F_DUPFD_CLOEXEC, 0)), stop_(::eventfd(0, EFD_CLOEXEC)) {
  if (!socket_ || !stop_) throw errno_error("cannot watch a connection");
  thread_ = std::jthread([this, notify = std::move(on_hangup)] {
    std::array<pollfd, 2> watched{
        {{.fd = stop_.get(), .events = POLLIN}, {.fd = socket_.get(), .events = POLLRDHUP}}};
    while (::poll(watched.data(), watched.size(), -1) <= 0) {
    }
    if (watched[0].revents == 0) notify();
  });
}

HangupWatch::~HangupWatch() { ::eventfd_write(stop_.get(), 1); }

}  // namespace coppice
