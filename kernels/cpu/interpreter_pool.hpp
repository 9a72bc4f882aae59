// A program with interpreters that any thread may borrow, so that their memory is used again.
#pragma once

#include <list>
#include <mutex>
#include <utility>

#include "kernels/cpu/interpreter.hpp"

namespace patina::detail {

template <class T>
class InterpreterPool {
 public:
  InterpreterPool(Program program, const FormulaKernels& kernels)
      : program_(std::move(program)), kernels_(kernels) {}

  std::uint64_t run(const Experiment& experiment, PathRange paths,
                    const typename Interpreter<T>::Listener& listener,
                    const typename Interpreter<T>::Arguments& arguments = {},
                    const std::atomic<bool>* stop = nullptr) const {
    std::list<Interpreter<T>> borrowed;
    {
      const std::scoped_lock lock(mutex_);
      if (!idle_.empty()) borrowed.splice(borrowed.end(), idle_, idle_.begin());
    }
    if (borrowed.empty()) borrowed.emplace_back(program_, kernels_);
    const std::uint64_t operations =
        borrowed.front().run(experiment, paths, listener, arguments, stop);
    const std::scoped_lock lock(mutex_);
    idle_.splice(idle_.begin(), borrowed);
    return operations;
  }

 private:
  Program program_;
  const FormulaKernels& kernels_;
  mutable std::mutex mutex_;
  mutable std::list<Interpreter<T>> idle_;
};

}  // namespace patina::detail
