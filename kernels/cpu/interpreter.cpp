#include "kernels/cpu/interpreter.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "patina/error.hpp"

namespace patina::detail {
namespace {

template <class T>
constexpr std::size_t stride = stride_bytes / sizeof(T);

/// Enough that a rare phase gets full tiles, and few enough for the second-level cache.
constexpr std::size_t tiles_in_flight = 4;

/// A program with many fields takes shorter tiles, to keep a tile's fields within so many bytes.
constexpr std::size_t tile_field_bytes = 256 << 10;

std::size_t tile_rows_for(const Program& program) {
  std::size_t fields = 0, bytes = tile_bytes;
  for (const Phase& phase : program.phases) fields = std::max(fields, phase.fields.size());
  while (bytes > stride_bytes && fields * bytes > tile_field_bytes) bytes /= 2;
  return bytes / (program.is_single ? sizeof(float) : sizeof(double));
}

}  // namespace

std::size_t paths_in_flight(const Program& program) {
  return tiles_in_flight * tile_rows_for(program);
}

template <class T>
Interpreter<T>::Interpreter(const Program& program, const FormulaKernels& kernels)
    : program_(program),
      kernels_(kernels.in<T>()),
      tile_rows_(tile_rows_for(program)),
      tile_spacing_(tile_rows_ + 3 * stride<T> / 2),
      queue_spacing_(tiles_in_flight * tile_rows_ + 3 * stride<T> / 2),
      table_(program.table.begin(), program.table.end()),
      constants_(program.first_field_slot() * stride<T>),
      queues_(program.phases.size()) {
  std::size_t slots = 0, temporaries = 0, widest = 0;
  for (const Phase& phase : program.phases) {
    if (kernels.fused_bytes > 0) {
      fused_.emplace_back(phase, program,
                          fusion::Spacing{queue_spacing_ * sizeof(T), tile_spacing_ * sizeof(T)},
                          kernels.fused_bytes);
      temporaries = std::max(temporaries, fused_.back().temporaries);
    }
    slots = std::max<std::size_t>(slots, phase.slots);
    temporaries =
        std::max(temporaries, phase.slots - program.first_field_slot() - phase.fields.size());
    for (const auto* transfers : {&phase.reports, &phase.routes}) {
      for (const Transfer& transfer : *transfers) widest = std::max(widest, transfer.values.size());
    }
    marks_.resize(
        std::max(marks_.size(), (phase.reports.size() + phase.routes.size()) * mark_words));
  }
  temporaries_ = Columns(temporaries * tile_spacing_);
  leaving_ = Columns((widest + 1) * tile_spacing_);
  columns_.resize(slots + 1);  // the last is for the paths' offsets
  for (Slot slot = 0; slot < program.first_field_slot(); ++slot) {
    columns_[slot] = constants_.data() + slot * stride<T>;
    if (slot > 0)
      std::fill_n(columns_[slot], stride<T>, static_cast<T>(program.constants[slot - 1]));
  }
}

template <class T>
std::uint64_t Interpreter<T>::run(const Experiment& experiment, PathRange paths,
                                  const Listener& listener, const Arguments& arguments,
                                  const std::atomic<bool>* stop, std::size_t first_phase) {
  std::fill_n(columns_[0], stride<T>, static_cast<T>(experiment.horizon));
  const std::vector<double> open = program_.open_constants(experiment.parameters);
  for (Slot i = 0; i < program_.open; ++i)
    std::fill_n(columns_[i + 1], stride<T>, static_cast<T>(open[i]));
  listener_ = &listener;
  address_ = {experiment.seed, paths.first, static_cast<Slot>(columns_.size() - 1), 0, 0};
  given_ = experiment.given;
  in_flight_ = operations_ = 0;
  for (Queue& queue : queues_) queue.size = 0;  // a listener may have thrown

  for (std::size_t started = 0; started < paths.count || in_flight_ > 0;) {
    if (stop != nullptr && stop->load(std::memory_order_relaxed)) throw Interrupted();
    if (started < paths.count && in_flight_ + tile_rows_ <= tiles_in_flight * tile_rows_) {
      const std::size_t count = std::min<std::size_t>(tile_rows_, paths.count - started);
      admit(first_phase, started, count, arguments);
      started += count;
      run_phase(first_phase);
    } else {
      const auto longest = std::ranges::max_element(queues_, {}, &Queue::size);
      run_phase(static_cast<std::size_t>(longest - queues_.begin()));
    }
  }
  return operations_;
}

template <class T>
void Interpreter<T>::set_table(std::size_t first, std::span<const double> values) {
  std::ranges::transform(values, &table_[first], [](double x) { return static_cast<T>(x); });
}

template <class T>
T* Interpreter<T>::tail_of(std::size_t phase) {
  Queue& queue = queues_[phase];
  if (queue.filling.is_empty())
    queue.filling = Columns((program_.phases[phase].fields.size() + 1) * queue_spacing_);
  return queue.filling.data() + queue.size;
}

template <class T>
void Interpreter<T>::admit(std::size_t phase, std::size_t first, std::size_t count,
                           const Arguments& arguments) {
  T* column = tail_of(phase);
  for (std::size_t row = 0; row < count; ++row)
    column[row] = static_cast<T>(static_cast<std::int32_t>(first + row));
  for (const std::uint32_t field : program_.phases[phase].fields)
    arguments(field, first, {column += queue_spacing_, count});
  queues_[phase].size += count;
  in_flight_ += count;
}

template <class T>
void Interpreter<T>::run_phase(std::size_t index) {
  const Phase& phase = program_.phases[index];
  Queue& queue = queues_[index];
  std::swap(queue.filling, queue.taken);
  const std::size_t size = std::exchange(queue.size, 0);
  operations_ += size * (phase.code.size() + phase.fields.size());

  const std::size_t first_field = program_.first_field_slot();
  const std::size_t first_temporary = first_field + phase.fields.size();
  for (std::size_t slot = first_temporary; slot < phase.slots; ++slot)
    columns_[slot] = temporaries_.data() + (slot - first_temporary) * tile_spacing_;
  for (std::size_t row = 0; row < size; row += tile_rows_) {
    columns_.back() = queue.taken.data() + row;
    for (std::size_t i = 0; i < phase.fields.size(); ++i)
      columns_[first_field + i] = columns_.back() + (i + 1) * queue_spacing_;
    run_tile(index, std::min(tile_rows_, size - row));
  }
}

template <class T>
void Interpreter<T>::draw(const Phase& phase, const Tile<T>& tile) {
  const Slot first = tile.constants + static_cast<Slot>(phase.fields.size());
  if constexpr (!is_single<T>) {
    const std::uint32_t at_start = program_.layout.at_start;
    if (given_.values != nullptr && &phase == program_.phases.data() &&
        at_start <= given_.dimension) {
      // Paths start in their order.
      const std::uint64_t path = address_.first_path + static_cast<std::uint64_t>(*columns_.back());
      const double* column = given_.values + (path - given_.first_path);
      for (Slot place = 0; place < at_start; ++place, column += given_.paths)
        std::copy_n(column, tile.rows, columns_[first + place]);
      return;
    }
  }
  address_.turn = phase.turn;
  for (address_.page = 0; address_.page * draws_per_block < phase.draws; ++address_.page)
    kernels_.draw(address_, first + address_.page * draws_per_block, tile);
  if constexpr (!is_single<T>) {
    if (given_.values == nullptr || phase.draws == 0) return;
    for (std::size_t row = 0; row < tile.rows; ++row) {
      const auto offset = static_cast<std::uint32_t>(columns_.back()[row]);
      const auto turn =
          static_cast<std::uint32_t>(columns_[phase.turn][phase.turn < tile.constants ? 0 : row]);
      for (Slot place = 0; place < phase.draws; ++place)
        given_.replace(columns_[first + place][row], address_.first_path + offset, turn, place);
    }
  }
}

template <class T>
void Interpreter<T>::compute(std::size_t index, const Tile<T>& tile) {
  if (!fused_.empty() && fused_[index].has_code()) {
    return fused_[index].run({columns_.back() + queue_spacing_, temporaries_.data(), columns_[0],
                              table_.data(), tile.rows * sizeof(T), marks_.data()});
  }
  const Phase& phase = program_.phases[index];
  kernels_.execute(phase.code.data(), phase.code.size(), tile);
  std::uint64_t* marks = marks_.data();
  for (const Slot condition : fusion::conditions_of(phase))
    kernels_.mark(condition, tile, std::exchange(marks, marks + mark_words));
}

template <class T>
void Interpreter<T>::run_tile(std::size_t index, std::size_t rows) {
  const Phase& phase = program_.phases[index];
  const Tile<T> tile{columns_.data(), program_.first_field_slot(), rows, table_.data(),
                     static_cast<std::uint32_t>(table_.size())};
  draw(phase, tile);
  compute(index, tile);

  std::array<std::uint64_t, mark_words> open{};
  std::fill_n(open.begin(), rows / 64, UINT64_MAX);
  if (rows % 64 != 0) open[rows / 64] = (std::uint64_t{1} << rows % 64) - 1;
  std::uint64_t* marks = marks_.data();
  const auto send_marked = [&](const Transfer& transfer, bool leaves) {
    std::uint64_t any = 0;
    for (std::size_t word = 0; word < mark_words; ++word) {
      any |= marks[word] &= open[word];
      if (leaves) open[word] ^= marks[word];
    }
    if (any != 0) send(transfer, tile, marks);  // most routes are for what hardly ever happens
    marks += mark_words;
  };
  for (const Transfer& report : phase.reports) send_marked(report, false);
  for (const Transfer& route : phase.routes) {
    if (&route == &phase.routes.back()) std::ranges::copy(open, marks);
    send_marked(route, true);
  }
}

template <class T>
void Interpreter<T>::send(const Transfer& transfer, const Tile<T>& tile,
                          const std::uint64_t* marks) {
  const auto channel = static_cast<Channel>(transfer.target);
  const std::ptrdiff_t unsaid = channel == Channel::pause ? std::ptrdiff_t{end_value_count} : 0;
  sent_.assign(1, address_.offset);
  sent_.insert(sent_.end(), transfer.values.begin() + unsaid, transfer.values.end());
  if (transfer.target >= 0) {
    const auto phase = static_cast<std::size_t>(transfer.target);
    queues_[phase].size += kernels_.transfer(marks, sent_, tile, tail_of(phase), queue_spacing_);
    return;
  }
  const std::size_t count = kernels_.transfer(marks, sent_, tile, leaving_.data(), tile_spacing_);
  if (channel == Channel::end || channel == Channel::pause) in_flight_ -= count;
  (*listener_)(channel, {leaving_.data(), tile_spacing_, count, sent_.size() - 1});
}

template class Interpreter<float>;
template class Interpreter<double>;

}  // namespace patina::detail
