// The CUDA back end for host memory: it cuts jobs into chunks for the stream slots.
#include <binomseq/error.hpp>

#include "host/core/parts.hpp"
#include "host/core/term_copy.hpp"
#include "host/core/threads/threads.hpp"
#include "host/cpu/backend.hpp"
#include "host/cuda/entry.hpp"
#include "host/cuda/known_answers.hpp"
#include "host/cuda/launches/census.hpp"
#include "host/cuda/runtime/stream_slots.hpp"

namespace binomseq::gpu {
namespace {

/// A tile as a view: a row for each run, or one row if the runs have no gaps between them.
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
    generate_parts(job.out, 0, [&](size_t row, size_t first, View out, cudaStream_t stream) {
      enqueue_generation(
          {job.field, job.sequences.subspan(row, out.rows()), job.start + first, job.method, out},
          binomials_, stream);
    });
  }

  void generate_many(const ManyK& job) override {
    generate_parts(
        job.out, sizeof(uint64_t), [&](size_t row, size_t first, View out, cudaStream_t stream) {
          enqueue_many_k(
              {job.field, job.ks.subspan(row, out.rows()), job.start + first, job.method, out},
              binomials_, stream);
        });
  }

  void binomials(const Pairs& job) override {
    if (job.out.empty()) return;
    const Modulus modulus(job.field.prime());
    const bool is_large = modulus.prime() > UINT16_MAX;
    const auto factorials = is_large ? binomials_.factorials(modulus, job.n, job.k) : nullptr;
    if (is_large && !factorials) {
      // The device needs a table of factorials, which would cost the host more than these few
      // pairs.
      threads_.for_ranges(job.out.size(), 64, [&](size_t first, size_t count) {
        for (size_t i = first; i < first + count; ++i)
          job.out[i] = binomials_.value(modulus, job.n[i], job.k[i]);
      });
      return;
    }
    const size_t step = slots_.usual_bytes() / pair_bytes;
    slots_.run(divide_up(job.out.size(), step), [&](size_t index, StreamSlot& slot) {
      const size_t first = index * step;
      const size_t count = std::min(step, job.out.size() - first);
      return start_pairs({job.field, job.n.subspan(first, count), job.k.subspan(first, count),
                          job.out.subspan(first, count)},
                         factorials, slot);
    });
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

  bool transform_periods(const Transform& job) override {
    const ConstView in(job.in, job.stages.type, job.shape.rows, job.shape.span);
    const View out(job.out, in.type(), in.rows(), in.length());
    if (in.row_bytes() > slots_.most_bytes())
      return cpu::CpuBackend(threads_, binomials_, 0).transform_periods_on(*this, job);
    const size_t step = std::max<size_t>(slots_.usual_bytes() / in.row_bytes(), 1);
    return slots_.run(divide_up(in.rows(), step), [&](size_t index, StreamSlot& slot) {
      const size_t rows = std::min(step, in.rows() - index * step);
      // As bytes, so that packed rows with padding are one run too.
      const size_t bytes = rows * in.row_bytes();
      return round_trip(
          ConstView(in.data(index * step), TermType::u8, 1, bytes),
          View(out.data(index * step), TermType::u8, 1, bytes), slot, [&](void* terms) {
            enqueue_periods({job.stages, job.dense, {rows, in.length()}, terms, terms},
                            slot.queue());
          });
    });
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
          return [&, shape = Shape{rows, sequences.length()}] {
            add_to_histogram(reinterpret_cast<uint64_t*>(slot.on_device()), shape, histogram,
                             slot.queue().stream);
          };
        });
  }

  std::vector<CensusLine> census(const NumberedCensus& job) override {
    return take_census(job, slots_);
  }

 private:
  static constexpr size_t pair_bytes = 2 * sizeof(uint64_t) + sizeof(uint32_t);

  /// Calls enqueue(first row, first term, device memory, stream) for each part of `all`. A row
  /// needs `extra_bytes` on the device beside its terms.
  template <class Enqueue>
  void generate_parts(View all, size_t extra_bytes, Enqueue enqueue) {
    const size_t bytes =
        slots_.usual_bytes() / (1 + extra_bytes / std::max<size_t>(all.row_bytes(), 1));
    const Parts parts(all.rows(), all.length(), all.type(), bytes);
    slots_.run(parts.count(), [&](size_t index, StreamSlot& slot) {
      const auto [row, rows, first, terms] = parts[index];
      const View out = columns_of(all.slice(row, rows), first, terms);
      slot.reserve(rows * out.row_bytes());
      enqueue(row, first, shaped_like(out, slot.on_device()), slot.queue().stream);
      slot.download(rows * out.row_bytes());
      return [this, out, &slot] { copy_on_threads(shaped_like(out, slot.pinned()), out); };
    });
  }

  /// The slot holds all n, then all k, and then the results.
  std::function<void()> start_pairs(const Pairs& job,
                                    const std::shared_ptr<const FactorialTable>& factorials,
                                    StreamSlot& slot) {
    const size_t count = job.out.size();
    slot.reserve(count * pair_bytes);
    std::memcpy(slot.pinned(), job.n.data(), job.n.size_bytes());
    std::memcpy(slot.pinned() + job.n.size_bytes(), job.k.data(), job.k.size_bytes());
    slot.upload(2 * job.n.size_bytes());
    auto* n = reinterpret_cast<uint64_t*>(slot.on_device());
    auto* values = reinterpret_cast<uint32_t*>(n + 2 * count);
    enqueue_pairs({job.field, {n, count}, {n + count, count}, {values, count}}, binomials_,
                  factorials, slot.queue().stream);
    copy(slot.pinned(), values, job.out.size_bytes(), slot.queue().stream);
    return [out = job.out, &slot] { std::memcpy(out.data(), slot.pinned(), out.size_bytes()); };
  }

  /// Copies to or from pinned memory, on several threads, since one is slower than the bus.
  void copy_on_threads(ConstView from, View to) const {
    const Parts parts(to.rows(), to.length(), to.type(), 512 << 10);
    threads_.for_each(parts.count(), [&](size_t index) {
      const auto [row, rows, first, terms] = parts[index];
      copy_rows(columns_of(from.slice(row, rows), first, terms),
                columns_of(to.slice(row, rows), first, terms));
    });
  }

  /// Uploads `in`, calls enqueue(device memory) to change it there, and downloads it for `out`.
  template <class Enqueue>
  std::function<void()> round_trip(ConstView in, View out, StreamSlot& slot,
                                   Enqueue enqueue) const {
    const size_t bytes = out.rows() * out.row_bytes();
    slot.reserve(bytes);
    copy_on_threads(in, shaped_like(out, slot.pinned()));
    slot.upload(bytes);
    enqueue(slot.on_device());
    slot.download(bytes);
    return [this, out, &slot] { copy_on_threads(shaped_like(out, slot.pinned()), out); };
  }

  std::function<void()> start_tile(const Transform& job, const Pass& pass, const Tile& tile,
                                   StreamSlot& slot) const {
    return round_trip(
        runs_of(job.in, job.stages.type, pass, tile), runs_of(job.out, job.stages.type, pass, tile),
        slot, [&](void* terms) {
          enqueue_transform(
              {job.stages, job.dense, {tile.blocks, pass.span, tile.run}, terms, terms},
              slot.queue());
        });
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

  /// A row that is too long for a slot is transformed in passes through host memory. Its
  /// coefficients end there, so the host measures them.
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
      cpu::read_off(field, what, coefficients, out + row);
    }
    return true;
  }

  StreamSlots slots_;
  Threads threads_;
  Binomials& binomials_;
};

}  // namespace

std::unique_ptr<AbstractBackend> make_backend(const EngineOptions& options, Binomials& binomials) {
  auto backend = std::make_unique<CudaBackend>(options, binomials);
  for (int device = 0; device < device_count(); ++device) {
    if (options.device == all_devices || options.device == device) require_known_answers(device);
  }
  return backend;
}

}  // namespace binomseq::gpu
