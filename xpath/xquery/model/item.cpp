#include "xpath/xquery/model/item.hpp"

#include <cstring>
#include <limits>

#include "base/error.hpp"

namespace coppice::xquery {
namespace {

/// An object that is followed by its bytes, in the same allocation.
struct OwnedText final : Object {
  static void* operator new(std::size_t size) { return ::operator new(size); }
  static void operator delete(void* memory) { ::operator delete(memory); }
};

}  // namespace

Item Item::of_text(std::string_view text, Type type) {
  if (text.empty()) return of_view("", type);
  if (text.size() > std::numeric_limits<std::uint32_t>::max()) {
    throw Error(ErrorCode::limit, "a string of the query has 4 GiB or more",
                "Return its parts as separate items.");
  }
  void* memory = OwnedText::operator new(sizeof(OwnedText) + text.size());
  char* bytes = static_cast<char*>(memory) + sizeof(OwnedText);
  std::memcpy(bytes, text.data(), text.size());
  return of_view({bytes, text.size()}, type, ::new (memory) OwnedText);
}

}  // namespace coppice::xquery
