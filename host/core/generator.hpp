// A function that hands out its results one at a time with co_yield, as with C++23's
// std::generator. It starts at the first call of `next`, so what its parameters refer to must
// outlive it.
#pragma once

#include <coroutine>
#include <exception>
#include <optional>
#include <utility>

namespace binomseq {

template <class T>
class Generator {
 public:
  class promise_type {  // NOLINT(readability-identifier-naming): the language asks for this name
   public:
    Generator get_return_object() { return Generator(*this); }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(T&& value) {
      value_ = std::move(value);
      return {};
    }
    void return_void() {}
    void unhandled_exception() { failure_ = std::current_exception(); }

   private:
    friend Generator;
    std::optional<T> value_;
    std::exception_ptr failure_;
  };

  Generator(Generator&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  ~Generator() {
    if (handle_) handle_.destroy();
  }

  /// Runs the function up to its next result, and throws what it throws. None after its end.
  std::optional<T> next() {
    if (!handle_.done()) handle_.resume();
    if (handle_.promise().failure_) std::rethrow_exception(handle_.promise().failure_);
    return std::exchange(handle_.promise().value_, std::nullopt);
  }

 private:
  using Handle = std::coroutine_handle<promise_type>;

  explicit Generator(promise_type& promise) : handle_(Handle::from_promise(promise)) {}

  Handle handle_;
};

}  // namespace binomseq
