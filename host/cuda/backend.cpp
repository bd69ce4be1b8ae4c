// The CUDA back end for host memory: it cuts jobs into chunks for the stream slots.
#include "host/cuda/backend.hpp"

#include <binomseq/error.hpp>

#include "host/core/parts.hpp"
#include "host/core/term_copy.hpp"
#include "host/core/threads.hpp"
#include "host/cuda/entry.hpp"
#include "host/cuda/known_answers.hpp"
#include "host/cuda/stream_slots.hpp"
#include "kernels/cpu/measure/scans.hpp"

namespace binomseq::gpu {
namespace {

/// A tile as the rows of a view: its runs, or all of it as one.
template <class Void>
BasicView<Void> runs_of(Void* terms, TermType type, const Pass& pass, const Tile& tile) {
  Void* first = TermPointer<Void>{terms, type, tile.offset}.element();
  if (pass.unbroken()) return {first, type, 1, tile.blocks * pass.span * tile.run};
  return {first, type, pass.span, tile.run, bytes_of(type, pass.stride)};
}

View shaped_like(ConstView view, void* memory) {
  return {memory, view.type(), view.rows(), view.length()};
}

class CudaBackend final : public AbstractBackend {
 public:
  CudaBackend(const EngineOptions& options, Binomials& binomials)
      : slots_(options), threads_(options.threads), binomials_(binomials) {}

  std::string_view name() const override { return "cuda"; }

  void generate(const Generation& job) override {
    const Parts parts(job.out.rows(), job.out.length(), job.out.type(), slots_.usual_bytes());
    slots_.run(parts.count(), [&](size_t index, StreamSlot& slot) {
      const auto [row, rows, first, terms] = parts[index];
      const View out = columns_of(job.out.slice(row, rows), first, terms);
      slot.reserve(rows * out.row_bytes());
      enqueue_generation({job.field, job.sequences.subspan(row, rows), job.start + first,
                          job.method, shaped_like(out, slot.on_device())},
                         binomials_, slot.queue().stream);
      slot.download(rows * out.row_bytes());
      return [this, out, &slot] { copy_on_threads(shaped_like(out, slot.pinned()), out); };
    });
  }

  void binomials(const Pairs& /*job*/) override {
    throw DeviceError("the cuda back end takes no list of pairs");
  }

  bool transform(const Transform& job) override {
    const TermType type = job.stages.type;
    const uint64_t longest = job.dense ? UINT64_MAX : terms_in(type, slots_.most_bytes());
    const uint64_t tile =
        std::max(terms_in(type, slots_.usual_bytes()), std::min(job.shape.length(), longest));
    Transform step = job;
    for (const Pass& pass :
         plan_passes(job.stages.prime, job.shape,
                     {tile, std::min<uint64_t>(terms_in(type, 4096), tile / 16)})) {
      if (!slots_.run(pass.tiles(), [&](size_t index, StreamSlot& slot) {
            return start_tile(step, pass, pass.tile(index), slot);
          }))
        return false;
      step.in = job.out;
    }
    return true;
  }

  bool measure(const Field& field, Measure what, ConstView sequences, uint64_t* out) override {
    if (sequences.row_bytes() > slots_.most_bytes())
      return measure_long(field, what, sequences, out);
    return measure_chunks(
        field, what, sequences,
        [&](StreamSlot& slot, size_t first, size_t rows) -> std::function<void()> {
          slot.download(rows * sizeof(uint64_t));
          return [=, &slot] { std::memcpy(out + first, slot.pinned(), rows * sizeof(uint64_t)); };
        });
  }

  bool count(const Field& field, ConstView sequences, Histogram& histogram) override {
    if (sequences.row_bytes() > slots_.most_bytes())
      return AbstractBackend::count(field, sequences, histogram);
    return measure_chunks(
        field, Measure::linear_complexity, sequences,
        [&](StreamSlot& slot, size_t /*first*/, size_t rows) -> std::function<void()> {
          return [&, rows] {
            add_to_histogram(reinterpret_cast<uint64_t*>(slot.on_device()), rows, histogram,
                             slot.queue().stream);
          };
        });
  }

 private:
  /// Copies to or from pinned memory, on several threads, since one is slower than the bus.
  void copy_on_threads(ConstView from, View to) const {
    const Parts parts(to.rows(), to.length(), to.type(), 512 << 10);
    threads_.for_each(parts.count(), [&](size_t index) {
      const auto [row, rows, first, terms] = parts[index];
      copy_rows(columns_of(from.slice(row, rows), first, terms),
                columns_of(to.slice(row, rows), first, terms));
    });
  }

  std::function<void()> start_tile(const Transform& job, const Pass& pass, const Tile& tile,
                                   StreamSlot& slot) const {
    const View out = runs_of(job.out, job.stages.type, pass, tile);
    const size_t bytes = out.rows() * out.row_bytes();
    slot.reserve(bytes);
    copy_on_threads(runs_of(job.in, job.stages.type, pass, tile), shaped_like(out, slot.pinned()));
    slot.upload(bytes);
    enqueue_transform({job.stages,
                       job.dense,
                       {tile.blocks, pass.span, tile.run},
                       slot.on_device(),
                       slot.on_device()},
                      slot.queue());
    slot.download(bytes);
    return [this, out, &slot] { copy_on_threads(shaped_like(out, slot.pinned()), out); };
  }

  /// Leaves each chunk's results at the start of its slot's device buffer, for `collect`.
  template <class Collect>
  bool measure_chunks(const Field& field, Measure what, ConstView sequences, Collect collect) {
    const size_t step =
        std::max<size_t>(slots_.usual_bytes() / (sequences.row_bytes() + 2 * sizeof(uint64_t)), 1);
    return slots_.run(divide_up(sequences.rows(), step), [&](size_t index, StreamSlot& slot) {
      const ConstView rows =
          sequences.slice(index * step, std::min(step, sequences.rows() - index * step));
      const size_t results = round_up<size_t>(rows.rows() * sizeof(uint64_t), 256);
      const size_t bytes = rows.rows() * rows.row_bytes();
      slot.reserve(results + bytes);
      copy_on_threads(rows, shaped_like(rows, slot.pinned()));
      uint8_t* terms = slot.on_device() + results;
      copy(terms, slot.pinned(), bytes, slot.queue().stream);
      enqueue_measure(field, what, shaped_like(rows, terms), terms,
                      reinterpret_cast<uint64_t*>(slot.on_device()), slot.queue());
      return collect(slot, index * step, rows.rows());
    });
  }

  /// The coefficients of a row that no slot holds come back anyway, and are read on the host.
  bool measure_long(const Field& field, Measure what, ConstView sequences, uint64_t* out) {
    const TermType type = sequences.type();
    Batch coefficients(type, 1, sequences.length());
    void* work = coefficients.view().data();
    for (size_t row = 0; row < sequences.rows(); ++row) {
      if (!transform({{field.prime(), Direction::decompose, type},
                      false,
                      {1, sequences.length()},
                      sequences.data(row),
                      work}))
        return false;
      (what == Measure::weight ? cpu::count_nonzero : cpu::find_ends)(
          type, work, 1, sequences.length() / terms_per_element(type), out + row);
    }
    return true;
  }

  StreamSlots slots_;
  Threads threads_;
  Binomials& binomials_;
};

}  // namespace

std::unique_ptr<AbstractBackend> make_unchecked_backend(const EngineOptions& options,
                                                        Binomials& binomials) {
  return std::make_unique<CudaBackend>(options, binomials);
}

std::unique_ptr<AbstractBackend> make_backend(const EngineOptions& options, Binomials& binomials) {
  auto backend = make_unchecked_backend(options, binomials);
  for (int device = 0; device < device_count(); ++device) {
    if (options.device == all_devices || options.device == device) require_known_answers(device);
  }
  return backend;
}

}  // namespace binomseq::gpu
