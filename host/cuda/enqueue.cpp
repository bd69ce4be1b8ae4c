// Turns a job on device memory into kernel launches: it plans the passes, picks a kernel for each,
// and uploads its tables. Only the histogram waits for the stream.
#include "host/cuda/enqueue.hpp"

#include "host/core/term_copy.hpp"
#include "host/core/window.hpp"
#include "host/cuda/convolution.hpp"
#include "host/cuda/factors.hpp"
#include "kernels/common/factorials.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// The tables of one launch of a generator. The host computes them, and for a p that is larger
/// than this they are as long as the window, which therefore is no longer.
constexpr size_t most_table_entries = 1 << 20;

DeviceRows device_rows(ConstView view) {
  return {static_cast<uint8_t*>(const_cast<void*>(view.data())), view.type(), view.rows(),
          view.length(), view.stride_bytes()};
}

/// Collects the summands of consecutive rows on one window, and launches when its tables are full.
class WindowLauncher {
 public:
  WindowLauncher(const Generation& job, Binomials& binomials, uint64_t first, uint32_t count,
                 cudaStream_t stream)
      : job_(job),
        out_(columns_of(job.out, first, count)),
        window_(binomials, job.field.prime(), job.start + first, count,
                job.method == GenerateMethod::lucas),
        stream_(stream) {}

  void run() {
    const size_t most_rows = std::max<size_t>(longest_device_window / (out_.length() + 128), 1);
    for (size_t row = 0; row < out_.rows(); ++row) {
      const auto& summands = job_.sequences[row].summands();
      for (size_t i = 0; i < std::max<size_t>(summands.size(), 1); ++i) {
        if (is_full() || (i == 0 && first_summand_.size() >= most_rows)) launch();
        if (first_summand_.empty()) begin_launch(row, i != 0);
        if (i == 0 || first_summand_.empty()) first_summand_.push_back(window_.summands());
        window_.add(summands.empty() ? Summand{0, 0} : summands[i]);
      }
    }
    launch();
  }

 private:
  bool is_full() const {
    return !first_summand_.empty() &&
           window_.pool().size() + window_.columns().size() > most_table_entries;
  }

  void begin_launch(size_t row, bool continues) {
    first_row_ = row;
    continues_ = continues;
  }

  void launch() {
    const auto rows = static_cast<uint32_t>(first_summand_.size());
    first_summand_.push_back(window_.summands());
    std::vector<uint32_t> tables = window_.pool();
    const auto append = [&](const std::vector<uint32_t>& table) {
      tables.insert(tables.end(), table.begin(), table.end());
      return tables.size() - table.size();
    };
    const auto carry_at = append(window_.carry_at());
    const auto columns = append(window_.columns());
    const auto first_summand = append(first_summand_);
    StreamMemory memory(stream_);
    const uint32_t* pool = memory.upload(std::move(tables));
    const WindowRows window{{Modulus(job_.field.prime()), window_.factors(0).radix,
                             window_.levels(), pool + carry_at, pool + columns, pool},
                            pool + first_summand,
                            continues_,
                            out_.type(),
                            static_cast<uint8_t*>(out_.data(first_row_)),
                            out_.stride_bytes(),
                            rows,
                            static_cast<uint32_t>(out_.length())};
    check(kernel()(window, stream_), "launch a generator");
    window_.clear();
    first_summand_.clear();
  }

  decltype(&generate_lucas) kernel() const {
    // A block per row leaves most of its threads idle on short rows.
    const bool short_rows = out_.row_bytes() < size_t{16} * tuning::threads;
    if (job_.method == GenerateMethod::lucas ||
        (job_.method == GenerateMethod::automatic && short_rows))
      return generate_lucas;
    return job_.method == GenerateMethod::horner ? generate_horner : generate_tiled;
  }

  const Generation& job_;
  View out_;
  Window window_;
  cudaStream_t stream_;
  std::vector<uint32_t> first_summand_;
  size_t first_row_ = 0;
  bool continues_ = false;
};

/// Passes whose lines are too long for tensor cores: one digit, or the dense method's whole row.
class DenseLauncher {
 public:
  DenseLauncher(const Transform& job, cudaStream_t stream) : stream_(stream), memory_(stream) {
    const Stages& stages = job.stages;
    Factorials tables(Modulus(stages.prime), std::min<uint64_t>(stages.prime, job.shape.span),
                      stages.direction);
    tables.weight.insert(tables.weight.begin(), FactorialTables::margin, 0);
    tables.weight.insert(tables.weight.end(), FactorialTables::margin, 0);
    tables_ = {memory_.upload(std::move(tables.factorial)),
               memory_.upload(std::move(tables.inverse)),
               memory_.upload(std::move(tables.weight)) + FactorialTables::margin};
  }

  void run(PassJob job) const {
    StreamMemory memory(stream_);
    const TermType type = job.stages.type;
    const uint64_t span = job.pass.span;
    if (job.in == job.out) {
      const size_t bytes = bytes_of(type, job.pass.blocks * span * job.pass.stride);
      auto* original = memory.make<uint8_t>(bytes);
      copy(original, job.in, bytes, stream_);
      job.in = original;
    }
    if (type != TermType::u8 && span <= job.stages.prime) {
      check(convolve_digit(job, tables_, stream_), "launch a pass");
    } else {
      run_panels(job, memory);
    }
  }

 private:
  void run_panels(const PassJob& job, StreamMemory& memory) const {
    const TermType type = job.stages.type;
    const auto span = static_cast<uint32_t>(job.pass.span);
    const uint32_t most = dense_panel_columns(job.pass, type);
    Panel panel{type, 0, 0, memory.make<uint32_t>(Panel{type, span - most, most}.size())};
    for (; panel.first < span; panel.first += panel.columns) {
      panel.columns = std::min(most, span - panel.first);
      check(fill_panel(panel, job.stages.prime, tables_, stream_), "launch the matrix");
      check(multiply_dense(job, panel, stream_), "launch the dense product");
    }
  }

  cudaStream_t stream_;
  StreamMemory memory_;
  FactorialTables tables_{};
};

std::vector<Pass> passes_of(const Transform& job) {
  const auto [p, direction, type] = job.stages;
  const uint64_t tile = terms_in(type, tuning::factor_tile_bytes);
  if (job.dense) return plan_passes(p, job.shape, {std::max(job.shape.span, tile), 1});
  if (p == 2) {
    return plan_passes(
        p, job.shape,
        {terms_in(type, binary_tile_bytes), terms_in(type, tuning::shortest_run_bytes)});
  }
  Budget budget{tile, terms_in(type, tuning::shortest_factor_run_bytes)};
  // The dense kernel should get one digit at a time.
  const uint64_t radix = std::min<uint64_t>(p, job.shape.span);
  if (bytes_of(type, radix) > tuning::longest_line_bytes)
    budget.tile = std::min(budget.tile, 2 * radix - 1);
  std::vector<Pass> passes = plan_passes(p, job.shape, budget);

  // Where two passes of one factor each will do, a fuller first pass only adds a factor.
  const auto [rows, span, inner] = job.shape;
  const uint64_t low = power_dividing(p, span, tuning::largest_joined_radix);
  if (passes.size() == 2 && inner == 1 && span / low * budget.shortest_run <= budget.tile) {
    passes = {plan_passes(p, {rows * span / low, low}, budget).front(),
              plan_passes(p, {rows, span / low, low}, budget).front()};
  }
  return passes;
}

/// Returns false, and does nothing, if the pass's lines are too long for shared memory.
bool enqueue_in_shared_memory(const PassJob& job, bool dense, const RowMeasure& measure,
                              cudaStream_t stream) {
  if (job.stages.prime != 2 || dense) return enqueue_factors(job, dense, measure, stream);
  check(stages_binary(job, measure, stream), "launch a pass");
  return true;
}

Transform decomposition(const Field& field, ConstView sequences, void* out) {
  return {{field.prime(), Direction::decompose, sequences.type()},
          false,
          {sequences.rows(), sequences.length()},
          sequences.data(),
          out};
}

}  // namespace

void enqueue_generation(const Generation& job, Binomials& binomials, cudaStream_t stream) {
  const size_t longest =
      job.field.prime() > most_table_entries ? most_table_entries : longest_device_window;
  for (uint64_t first = 0; first < job.out.length(); first += longest) {
    WindowLauncher(job, binomials, first, std::min(longest, job.out.length() - first), stream)
        .run();
  }
}

void enqueue_transform(const Transform& job, const Queue& queue) {
  if (takes_convolutions(job)) return enqueue_convolutions(job, queue);
  PassJob step{job.stages,
               {},
               static_cast<const uint8_t*>(job.in),
               static_cast<uint8_t*>(job.out),
               queue.bad};
  for (const Pass& pass : passes_of(job)) {
    step.pass = pass;
    if (!enqueue_in_shared_memory(step, job.dense, {}, queue.stream))
      DenseLauncher(job, queue.stream).run(step);
    step.in = step.out;
    step.in_range = true;
  }
}

void enqueue_conversion(ConstView from, View to, cudaStream_t stream) {
  check(convert_rows(device_rows(from), device_rows(to), stream), "launch a conversion");
}

bool measure_needs_work(const Field& field, TermType type, uint64_t length) {
  const uint64_t bytes = bytes_of(type, length);
  if (field.prime() == 2) return bytes > binary_tile_bytes;
  const uint64_t radix = std::min<uint64_t>(field.prime(), length);
  return bytes > tuning::factor_tile_bytes || bytes_of(type, radix) > tuning::longest_line_bytes;
}

void enqueue_measure(const Field& field, Measure what, ConstView sequences, void* work,
                     uint64_t* out, const Queue& queue) {
  const Transform job = decomposition(field, sequences, work);
  check(cudaMemsetAsync(out, 0, sequences.rows() * sizeof(uint64_t), queue.stream),
        "clear the results");
  if (!measure_needs_work(field, sequences.type(), sequences.length())) {
    const PassJob pass{job.stages, passes_of(job).front(), static_cast<const uint8_t*>(job.in),
                       nullptr, queue.bad};
    if (enqueue_in_shared_memory(pass, false, {out, what == Measure::weight}, queue.stream)) return;
    throw DeviceError("a row does not fit shared memory");
  }
  enqueue_transform(job, queue);
  const View coefficients(work, sequences.type(), sequences.rows(), sequences.length());
  check((what == Measure::weight ? count_nonzero : find_ends)(device_rows(coefficients), out,
                                                              queue.stream),
        "launch a scan");
}

void add_to_histogram(uint64_t* values, size_t count, Histogram& histogram, cudaStream_t stream) {
  StreamMemory memory(stream);
  const HistogramJob job{values, count, memory.make<uint64_t>(count), memory.make<uint64_t>(count)};
  size_t distinct = 0;
  check(make_histogram(job, &distinct, memory, stream), "count the complexities");
  const std::vector<uint64_t> keys = download(job.keys, distinct, stream);
  const std::vector<uint64_t> counts = download(job.counts, distinct, stream);
  for (size_t i = 0; i < distinct; ++i) histogram[keys[i]] += counts[i];
}

}  // namespace binomseq::gpu
