#include "transport/doorbell.hpp"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <string>

#include "base/file_descriptor.hpp"

namespace coppice::transport {
namespace {

std::string object_name(Doorbell::Name name) { return "/coppice-" + std::to_string(name); }

}  // namespace

/// All zero at first, as new shared memory is.
struct Doorbell::Words {
  std::atomic<std::uint32_t> rings;
  std::atomic<std::uint32_t> announced;
  std::atomic<bool> sleeping;  // spares a ringer the system call
};

Doorbell::Doorbell() : words_(std::make_shared<Words>()) {}

Doorbell Doorbell::publish() {
  Name name = 0;
  if (::getrandom(&name, sizeof name, 0) != sizeof name) return {};
  const FileDescriptor object(
      ::shm_open(object_name(name).c_str(), O_RDWR | O_CREAT | O_EXCL, 0600));
  if (!object) return {};
  // Allocating now turns a full /dev/shm into an error here, instead of SIGBUS later.
  if (::posix_fallocate(object.get(), 0, sizeof(Words)) == 0) {
    if (const std::optional<Doorbell> bell = map(name, object.get())) return *bell;
  }
  ::shm_unlink(object_name(name).c_str());
  return {};
}

std::optional<Doorbell> Doorbell::open(Name name) {
  if (name == 0) return std::nullopt;
  const FileDescriptor object(::shm_open(object_name(name).c_str(), O_RDWR, 0));
  return object ? map(name, object.get()) : std::nullopt;
}

std::optional<Doorbell> Doorbell::map(Name name, int descriptor) {
  void* memory = ::mmap(nullptr, sizeof(Words), PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (memory == MAP_FAILED) return std::nullopt;
  Doorbell bell;
  bell.name_ = name;
  bell.words_.reset(static_cast<Words*>(memory),
                    [](Words* words) { ::munmap(words, sizeof(Words)); });
  return bell;
}

void Doorbell::unpublish() const {
  if (name_ != 0) ::shm_unlink(object_name(name_).c_str());
}

std::uint32_t Doorbell::rings() const { return words_->rings; }

void Doorbell::ring() const {
  ++words_->rings;
  if (words_->sleeping) ::syscall(SYS_futex, &words_->rings, FUTEX_WAKE, 1);
}

void Doorbell::wait(std::uint32_t rings, std::chrono::nanoseconds timeout) const {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(timeout);
  const timespec limit{.tv_sec = seconds.count(), .tv_nsec = (timeout - seconds).count()};
  words_->sleeping = true;
  ::syscall(SYS_futex, &words_->rings, FUTEX_WAIT, rings, &limit);
  words_->sleeping = false;
}

void Doorbell::announce() const {
  ++words_->announced;
  ring();
}

std::uint32_t Doorbell::announced() const { return words_->announced; }

}  // namespace coppice::transport
