#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include <map>
#include "storage/block_store.hpp"
#include "storage/broker_store.hpp"
#include "storage/catalog/catalog.hpp"
#include "transport/transport.hpp"

namespace coppice::fault_test {

enum class Fault : std::uint8_t {
  error,   // one step of storage fails
  outage,  // that one and all later ones do
  crash,   // likewise, and no more messages pass: MPI has no lesser failure
};

/// Fails a chosen step of whatever runs through its wrappers. A message is one step. A call on
/// storage is two: it may fail before it has its effect, or after, as when the answer is lost. Safe
/// for any thread.
class Saboteur {
 public:
  /// Lets so many steps pass, and fails the next.
  void arm(Fault fault, std::uint64_t steps);
  /// Returns the step that failed, if there were that many.
  std::optional<std::string> disarm();

  /// Fails the next `times` steps of storage that have this name, whether it is armed or not.
  void refuse(const std::string& step, std::uint64_t times);
  /// How often a step of storage, such as "before a read", has come since the last call. It also
  /// knows the "bytes from rank 0".
  std::uint64_t take_count(const std::string& what);

  // What is wrapped must outlive the wrapper.
  std::unique_ptr<storage::BlockStore> wrap(storage::BlockStore& store);
  std::unique_ptr<storage::Catalog> wrap(storage::Catalog& catalog);
  std::unique_ptr<storage::BrokerStore> wrap(storage::BrokerStore& store);
  /// `on_crash` is called for each message that is lost.
  std::unique_ptr<transport::Transport> wrap(transport::Transport& transport,
                                             std::function<void()> on_crash);

  // For the wrappers.
  bool loses_message();
  void count(const std::string& what, std::uint64_t amount);
  void pass_storage(std::string_view when, std::string_view call);

 private:
  bool fails(const std::string& step);

  std::mutex mutex_;
  std::optional<Fault> fault_;
  std::uint64_t steps_left_ = 0;
  std::optional<std::string> failed_;
  std::map<std::string, std::uint64_t> counts_;
  std::map<std::string, std::uint64_t> refusals_;
};

}  // namespace coppice::fault_test
