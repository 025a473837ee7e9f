#include "tests/coordinator/faults/saboteur.hpp"

#include <type_traits>
#include <utility>

#include "base/error.hpp"
#include "base/format.hpp"

namespace coppice::fault_test {
namespace {

using storage::LogState;
using storage::SegmentId;

template <typename Interface>
class Wrapper : public Interface {
 public:
  Wrapper(Saboteur& saboteur, Interface& inner) : saboteur_(&saboteur), inner_(&inner) {}

 protected:
  void pass(std::string_view when, std::string_view name) { saboteur_->pass_storage(when, name); }

  template <typename Method, typename... Argument>
  auto call(std::string_view name, Method method, const Argument&... arguments) {
    saboteur_->pass_storage("before", name);
    if constexpr (std::is_void_v<decltype((inner_->*method)(arguments...))>) {
      (inner_->*method)(arguments...);
      saboteur_->pass_storage("after", name);
    } else {
      auto result = (inner_->*method)(arguments...);
      saboteur_->pass_storage("after", name);
      return result;
    }
  }

 private:
  Saboteur* saboteur_;
  Interface* inner_;
};

struct FaultyStore final : Wrapper<storage::BlockStore> {
  using Wrapper::Wrapper;

  std::vector<std::string> read(SegmentId id, std::uint32_t first, std::uint32_t count) override {
    return call("a read", &BlockStore::read, id, first, count);
  }
  void write(std::span<const storage::StoredSegment> all) override {
    call("a write", &BlockStore::write, all);
  }
  void erase(std::span<const SegmentId> ids) override {
    call("an erasure", &BlockStore::erase, ids);
  }
  std::vector<SegmentId> segments() override { return call("a listing", &BlockStore::segments); }
};

struct FaultyCatalog final : Wrapper<storage::Catalog> {
  using Wrapper::Wrapper;

  storage::CatalogContents read() override { return call("a read of the catalog", &Catalog::read); }
  std::uint64_t version() override { return call("a read of the catalog", &Catalog::version); }
  std::uint64_t commit(const Prepare& prepare) override {
    // The middle step comes after the rows of documents have been written.
    return call("the commit", &Catalog::commit, Prepare([&](storage::DocumentTable& table) {
                  storage::CatalogChange change = prepare(table);
                  pass("during", "the commit");
                  return change;
                }));
  }
  std::vector<storage::DocumentRun> find(std::uint64_t at,
                                         std::span<const storage::NameRange> names) override {
    return call("a look-up", &Catalog::find, at, names);
  }
  std::vector<storage::DocumentRun> rows(const storage::RowQuery& query) override {
    return call("a read of rows", &Catalog::rows, query);
  }
  std::vector<std::string> index_blocks(std::span<const std::uint64_t> ids) override {
    return call("a read of the index", &Catalog::index_blocks, ids);
  }
  void purge(std::uint64_t at) override { call("a purge", &Catalog::purge, at); }
};

struct FaultyBrokerStore final : Wrapper<storage::BrokerStore> {
  using Wrapper::Wrapper;
  static constexpr std::string_view kRead = "a read of the broker";

  std::vector<storage::SubscriptionRecord> subscriptions(std::uint64_t after,
                                                         std::uint64_t most) override {
    return call(kRead, &BrokerStore::subscriptions, after, most);
  }
  std::uint64_t last_id() override { return call(kRead, &BrokerStore::last_id); }
  void commit(const storage::SubscriptionChange& change) override {
    call("the commit", &BrokerStore::commit, change);
  }
  LogState log_state() override { return call(kRead, &BrokerStore::log_state); }
  std::vector<storage::DeliveryPage> pages(std::uint64_t after, std::uint64_t bytes) override {
    return call(kRead, &BrokerStore::pages, after, bytes);
  }
  std::unique_ptr<storage::BrokerImage> image() override {
    return call(kRead, &BrokerStore::image);
  }
  std::vector<storage::RestoreRecord> restores() override {
    return call(kRead, &BrokerStore::restores);
  }
  std::optional<storage::Receipt> receipt(const std::string& id, std::uint64_t now) override {
    return call(kRead, &BrokerStore::receipt, id, now);
  }
  void put_receipt(const storage::Receipt& kept) override {
    call("a receipt", &BrokerStore::put_receipt, kept);
  }
  LogState append(std::span<storage::DeliveryPage> added,
                  std::span<const storage::Receipt> receipts, std::uint64_t now) override {
    return call("the append", &BrokerStore::append, added, receipts, now);
  }
  LogState trim(std::uint64_t now) override { return call("a trim", &BrokerStore::trim, now); }
  LogState set_retention(const storage::Retention& retention) override {
    return call("the commit", &BrokerStore::set_retention, retention);
  }
};

class FaultyTransport final : public transport::Transport {
 public:
  FaultyTransport(Saboteur& saboteur, Transport& inner, std::function<void()> on_crash)
      : saboteur_(&saboteur), inner_(&inner), on_crash_(std::move(on_crash)) {}

  transport::Rank rank() const override { return inner_->rank(); }
  int size() const override { return inner_->size(); }
  void send(transport::Rank to, std::string bytes) override {
    if (rank() == transport::kCoordinator) saboteur_->count("bytes from rank 0", bytes.size());
    if (saboteur_->loses_message()) return on_crash_();
    inner_->send(to, std::move(bytes));
  }
  std::optional<transport::Message> receive() override { return inner_->receive(); }
  void close() override { inner_->close(); }

 private:
  Saboteur* saboteur_;
  Transport* inner_;
  std::function<void()> on_crash_;
};

}  // namespace

void Saboteur::arm(Fault fault, std::uint64_t steps) {
  const std::lock_guard lock(mutex_);
  fault_ = fault;
  steps_left_ = steps;
}

std::optional<std::string> Saboteur::disarm() {
  const std::lock_guard lock(mutex_);
  fault_.reset();
  return std::exchange(failed_, std::nullopt);
}

void Saboteur::refuse(const std::string& step, std::uint64_t times) {
  const std::lock_guard lock(mutex_);
  refusals_[step] = times;
}

void Saboteur::count(const std::string& what, std::uint64_t amount) {
  const std::lock_guard lock(mutex_);
  counts_[what] += amount;
}

std::uint64_t Saboteur::take_count(const std::string& what) {
  const std::lock_guard lock(mutex_);
  return std::exchange(counts_[what], 0);
}

bool Saboteur::fails(const std::string& step) {
  if (failed_) return fault_ != Fault::error;
  if (steps_left_-- == 0) failed_ = step;
  return failed_.has_value();
}

bool Saboteur::loses_message() {
  const std::lock_guard lock(mutex_);
  return fault_ == Fault::crash && fails("a message");
}

void Saboteur::pass_storage(std::string_view when, std::string_view call) {
  const std::string step = formatted("{} {}", when, call);
  const std::lock_guard lock(mutex_);
  ++counts_[step];
  const bool is_refused = refusals_[step] > 0;
  if (is_refused) --refusals_[step];
  if (is_refused || (fault_ && fails(step))) throw Error(ErrorCode::unavailable, "a fault " + step);
}

std::unique_ptr<storage::BlockStore> Saboteur::wrap(storage::BlockStore& store) {
  return std::make_unique<FaultyStore>(*this, store);
}

std::unique_ptr<storage::Catalog> Saboteur::wrap(storage::Catalog& catalog) {
  return std::make_unique<FaultyCatalog>(*this, catalog);
}

std::unique_ptr<storage::BrokerStore> Saboteur::wrap(storage::BrokerStore& store) {
  return std::make_unique<FaultyBrokerStore>(*this, store);
}

std::unique_ptr<transport::Transport> Saboteur::wrap(transport::Transport& transport,
                                                     std::function<void()> on_crash) {
  return std::make_unique<FaultyTransport>(*this, transport, std::move(on_crash));
}

}  // namespace coppice::fault_test
