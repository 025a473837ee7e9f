#include "worker/broker/bindings.hpp"

#include "base/bytes.hpp"

namespace coppice::worker::broker {

namespace {

constexpr std::uint64_t kFirstBytes = 6;

}  // namespace

xpath::Language decode_language(std::string_view bytes) {
  return static_cast<xpath::Language>(
      bytes.empty() ? 0 : ByteReader(bytes).varint_below(kFirstBytes) / 2);
}

std::string encode_bindings(const xpath::Bindings& bindings, xpath::Language language) {
  if (bindings.namespaces.empty() && bindings.variables.empty() && !bindings.strict_namespaces &&
      language == xpath::Language::automatic) {
    return {};
  }
  std::string bytes;
  put_fixed<std::uint8_t>(bytes,
                          static_cast<int>(language) * 2 + (bindings.strict_namespaces ? 1 : 0));
  for (const auto* bound : {&bindings.namespaces, &bindings.variables}) {
    put_varint(bytes, bound->size());
    for (const auto& [name, value] : *bound) {
      put_string(bytes, name);
      put_string(bytes, value);
    }
  }
  return bytes;
}

xpath::Bindings decode_bindings(std::string_view bytes) {
  xpath::Bindings bindings;
  if (bytes.empty()) return bindings;
  ByteReader in(bytes);
  bindings.strict_namespaces = in.varint_below(kFirstBytes) % 2 == 1;
  for (auto* bound : {&bindings.namespaces, &bindings.variables}) {
    for (std::size_t left = in.count(); left > 0; --left) {
      const std::string_view name = in.string();
      bound->emplace(name, in.string());
    }
  }
  return bindings;
}

}  // namespace coppice::worker::broker
