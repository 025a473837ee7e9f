#include "xpath/xquery/model/object.hpp"

#include <vector>

namespace coppice::xquery {

void Object::destroy() const {
  constexpr int kDeepest = 64;
  thread_local int depth = 0;
  thread_local std::vector<const Object*> postponed;
  if (depth == kDeepest) return postponed.push_back(this);
  ++depth;
  delete this;
  while (depth == 1 && !postponed.empty()) {
    const Object* next = postponed.back();
    postponed.pop_back();
    delete next;
  }
  --depth;
}

}  // namespace coppice::xquery
