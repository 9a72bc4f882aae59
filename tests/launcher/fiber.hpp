// A function that can pause, on a stack that AddressSanitizer knows about.
#pragma once

#include <sanitizer/asan_interface.h>

#include <boost/context/fiber.hpp>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>

namespace launcher {

class Fiber {
 public:
  bool is_running() const { return static_cast<bool>(inside_); }

  /// `work` begins at the first `resume`, and must have ended before the next `start`.
  void start(const std::function<void()>& work) {
    ASAN_UNPOISON_MEMORY_REGION(stack_.get(), stack_bytes);
    inside_ = {std::allocator_arg, Lease{stack_.get()}, [this, &work](Context&& caller) {
                 outside_ = std::move(caller);
                 arrive(&caller_stack_);
                 work();
                 depart(caller_stack_);
                 return std::move(outside_);
               }};
  }

  void resume() {
    depart({stack_.get(), stack_bytes});
    inside_ = std::move(inside_).resume();
    arrive(nullptr);
  }

  void pause() {
    depart(caller_stack_);
    outside_ = std::move(outside_).resume();
    arrive(&caller_stack_);
  }

 private:
  using Context = boost::context::fiber;
  static constexpr std::size_t stack_bytes = 1 << 16;

  /// Lends Boost the stack, which outlives each run.
  struct Lease {
    char* stack;
    boost::context::stack_context allocate() const { return {stack_bytes, stack + stack_bytes}; }
    void deallocate(boost::context::stack_context& /*context*/) const {}
  };

  struct Stack {
    const void* bottom = nullptr;
    std::size_t size = 0;
  };

#if defined(__SANITIZE_ADDRESS__)
  static void depart(Stack to) {
    static void* fake_stack = nullptr;
    __sanitizer_start_switch_fiber(&fake_stack, to.bottom, to.size);
  }
  static void arrive(Stack* from) {
    Stack left;
    __sanitizer_finish_switch_fiber(nullptr, &left.bottom, &left.size);
    if (from != nullptr) *from = left;
  }
#else
  static void depart(Stack /*to*/) {}
  static void arrive(Stack* /*from*/) {}
#endif

  std::unique_ptr<char[]> stack_ = std::make_unique<char[]>(stack_bytes);
  Stack caller_stack_;
  Context inside_;
  Context outside_;
};

}  // namespace launcher
