#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace patina {

enum class Backend { automatic, cuda, cpu };

/// `automatic` is single precision, unless a model from formulas is found to need double.
enum class Precision { float32, float64, automatic };

/// docs/guide/choosing-a-method.md says what each gives, and which models it takes.
enum class SamplingMethod {
  monte_carlo,
  sobol,
  stratified,
  importance,
  directional,
  subset,
  automatic,
  array_rqmc,
  splitting
};

enum class Approximation { cornell, form, sorm, response_surface, phi2, phi2_classic };

/// How a method runs. Nothing here changes the digits of a finished result.
struct Control {
  int threads = 0;  ///< 0 for all cores

  /// Once this is true, a simulation returns its result so far, and a solver throws Interrupted.
  const std::atomic<bool>* stop = nullptr;

  /// Called on the caller's thread, with the share of the task that is done.
  std::function<void(std::string_view task, double share)> on_progress{};
};

struct SimulationOptions {
  /// Ten million if empty, or fewer of a costly model. With `target_error`, the most that may be
  /// used.
  std::optional<std::uint64_t> paths{};

  /// The relative standard error wanted of the mean, and of the failure probability at each of the
  /// study's own times.
  std::optional<double> target_error{};

  std::uint64_t seed = 1;
  std::uint64_t first_path = 0;
  Backend backend = Backend::automatic;
  Precision precision = Precision::automatic;
  std::string simd{};       ///< a CPU instruction set by name; the fastest if empty
  std::uint64_t batch = 0;  ///< paths a launch; if 0, as many as take about 50 ms

  /// Receives all exit times, in the order of the paths. That of a censored path is infinite, and
  /// that of an unfinished one is negative.
  std::function<void(std::uint64_t first_path, std::span<const double> times)> on_exit_times{};

  SamplingMethod method = SamplingMethod::monte_carlo;  ///< for a study's `simulate` and `compare`

  /// The one GPU to use, counted from 0; all of them if empty.
  std::optional<int> gpu{};

  /// A file that a study's simulation saves to about once a second, and resumes from.
  std::filesystem::path checkpoint{};
};

struct PdeOptions {
  /// The relative error wanted of the mean. The failure curve is held to five times this, absolute.
  double tolerance = 1e-4;

  /// Or else, while `tolerance` has its default, a model from formulas is solved to 4e-4.
  bool is_tolerance_given = false;
};

struct QuantizationOptions {
  int points = 500;  ///< in the grid of each jump
  std::uint64_t seed = 1;
  bool searches_on_gpu = false;  ///< for the nearest points; the host's search is the reference
};

struct ReliabilityOptions {
  Approximation method = Approximation::form;
  int max_iterations = 100;     ///< of one search for a design point
  std::optional<int> starts{};  ///< the most searches; 128 if empty, or 1 for a costly limit state
  std::optional<double>
      time_step{};  ///< of PHI2; if empty, from the correlation length and the span
};

/// A failure curve from another solver, as a table of time, failure_probability and perhaps error.
struct CurveFile {
  std::filesystem::path path{};
  std::optional<char> decimal_mark{};  ///< needed only where the file leaves it in doubt
  std::string sheet{};                 ///< of a workbook
  std::string origin{};                ///< the date of time 0, if its times are dates
  std::string date_order{};
};

struct ComparisonOptions {
  SimulationOptions simulation{};
  PdeOptions pde{};
  QuantizationOptions quantization{};
  std::optional<CurveFile> against{};
  ReliabilityOptions reliability{};  ///< for each approximation of a limit state
};

}  // namespace patina
