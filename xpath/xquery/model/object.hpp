// The base of everything on the heap that an item can own: long text, maps, arrays, functions and
// constructed trees. The count of owners lies in the object, which keeps an item small.
#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

namespace coppice::xquery {

/// Threads may share an object, so it must not change once it has a second owner.
class Object {
 public:
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  void retain() const { owners_.fetch_add(1, std::memory_order_relaxed); }
  void release() const {
    if (owners_.fetch_sub(1, std::memory_order_acq_rel) == 1) destroy();
  }

 private:
  /// Deletes this. Objects that it owned are deleted in a loop, since arrays may nest deeper than
  /// the stack allows.
  void destroy() const;

  mutable std::atomic<std::uint32_t> owners_ = 0;
};

/// An owner of an object, or null.
template <typename T>
class Ref {
 public:
  Ref() = default;
  explicit Ref(T* object) : object_(object) {
    if (object_ != nullptr) object_->retain();
  }
  template <typename Derived>
  Ref(const Ref<Derived>& other) : Ref(other.get()) {}
  Ref(const Ref& other) : Ref(other.object_) {}
  Ref(Ref&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Ref& operator=(Ref other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Ref() {
    if (object_ != nullptr) object_->release();
  }

  T* get() const { return object_; }
  T* operator->() const { return object_; }
  T& operator*() const { return *object_; }
  explicit operator bool() const { return object_ != nullptr; }

 private:
  T* object_ = nullptr;
};

template <typename T, typename... Arguments>
Ref<T> make_ref(Arguments&&... arguments) {
  return Ref<T>(new T(std::forward<Arguments>(arguments)...));
}

}  // namespace coppice::xquery
