// Turns sums of binomial sequences on device memory into kernel launches. The host makes the tables
// of each window, so the start and k may be of any size, but each row costs the host some time.
#include "host/core/numbers/window.hpp"
#include "host/core/term_copy.hpp"
#include "host/cuda/launches/enqueue.hpp"
#include "kernels/cuda/tuning.hpp"

namespace binomseq::gpu {
namespace {

/// The most words of tables in one launch. A column has min(p, window) entries, so for a p above
/// this limit the window is cut to the same limit.
constexpr size_t most_table_entries = 1 << 20;

/// The tiles for these rows, if they are to have any.
std::optional<TilePlan> tiles_for(const Generation& job, ConstView out) {
  // A block per row would leave most of its threads idle on short rows.
  const bool short_rows = out.row_bytes() < size_t{16} * tuning::threads;
  if (!is_tiled(job.method) || (job.method == GenerateMethod::automatic && short_rows))
    return std::nullopt;
  return plan_tiles(job.field.prime(), out.type(), out.length());
}

/// For generate_lucas: each summand's lowest column as bytes, twice in a row, so that a read may
/// run past the column's end into its start.
std::vector<uint32_t> byte_columns(const Window& window, uint32_t count) {
  std::vector<uint32_t> words((2 * window.pool().size() + 2 * byte_margin) / 4 + 1);
  uint8_t* bytes = reinterpret_cast<uint8_t*>(words.data()) + byte_margin;
  const uint32_t size = std::min(window.factors(0).radix.value(), count);
  for (size_t summand = 0; summand < window.summands(); ++summand) {
    const size_t column = *window.factors(summand).columns;
    const uint32_t* factors = &window.pool()[column];
    std::copy_n(factors, size, std::copy_n(factors, size, bytes + 2 * column));
  }
  return words;
}

/// Collects the summands of consecutive rows on one window, and launches when its tables are full.
class WindowLauncher {
 public:
  WindowLauncher(const Generation& job, Binomials& binomials, uint64_t first, uint32_t count,
                 cudaStream_t stream)
      : job_(job),
        out_(columns_of(job.out, first, count)),
        tiles_(tiles_for(job, out_)),
        window_(binomials, job.field.prime(), job.start + first, count, is_lucas()),
        stream_(stream) {}

  void run() {
    const size_t rows_at_once = most_rows(out_.type(), out_.length());
    for (size_t row = 0; row < out_.rows(); ++row) {
      const auto& summands = job_.sequences[row].summands();
      for (size_t i = 0; i < std::max<size_t>(summands.size(), 1); ++i) {
        if (is_full() || (i == 0 && first_summand_.size() >= rows_at_once)) launch();
        if (first_summand_.empty()) begin_launch(row, i != 0);
        if (i == 0 || first_summand_.empty()) first_summand_.push_back(window_.summands());
        window_.add(summands.empty() ? Summand{0, 0} : summands[i]);
      }
    }
    launch();
  }

 private:
  bool is_lucas() const { return !tiles_ && job_.method != GenerateMethod::horner; }

  bool is_full() const {
    const size_t tile_words = tiles_ ? window_.summands() * tiles_->words : 0;
    return !first_summand_.empty() &&
           window_.pool().size() + window_.columns().size() + tile_words > most_table_entries;
  }

  void begin_launch(size_t row, bool continues) {
    first_row_ = row;
    continues_ = continues;
  }

  void launch() {
    const auto rows = static_cast<uint32_t>(first_summand_.size());
    first_summand_.push_back(window_.summands());
    std::vector<uint32_t> tables(pool_margin);
    const auto append = [&](const std::vector<uint32_t>& table) {
      tables.insert(tables.end(), table.begin(), table.end());
      return tables.size() - table.size();
    };
    const auto pool = append(window_.pool());
    tables.resize(tables.size() + pool_margin);
    const bool reads_bytes = is_lucas() && out_.type() == TermType::u8;
    const auto bytes =
        append(reads_bytes ? byte_columns(window_, out_.length()) : std::vector<uint32_t>());
    const auto carry_at = append(window_.carry_at());
    const auto columns = append(window_.columns());
    const auto first_summand = append(first_summand_);
    StreamMemory memory(stream_);
    const uint32_t* all = memory.table({TableKey::Kind::window, tables},
                                       [&](StreamMemory& kept) { return kept.upload(tables); });
    const WindowRows window{{Modulus(job_.field.prime()), window_.factors(0).radix,
                             window_.levels(), all + carry_at, all + columns, all + pool},
                            all + first_summand,
                            continues_,
                            out_.type(),
                            static_cast<uint8_t*>(out_.data(first_row_)),
                            out_.stride_bytes(),
                            rows,
                            static_cast<uint32_t>(out_.length())};
    check(start_kernels(window, all + bytes, memory), "launch a generator");
    window_.clear();
    first_summand_.clear();
  }

  cudaError_t start_kernels(const WindowRows& rows, const uint32_t* bytes,
                            StreamMemory& memory) const {
    if (is_lucas()) return generate_lucas(rows, bytes, stream_);
    if (!tiles_) return generate_horner(rows, stream_);
    return generate_tiled(rows, *tiles_, window_.summands(),
                          memory.make<uint32_t>(window_.summands() * tiles_->words), stream_);
  }

  const Generation& job_;
  View out_;
  std::optional<TilePlan> tiles_;
  Window window_;
  cudaStream_t stream_;
  std::vector<uint32_t> first_summand_;
  size_t first_row_ = 0;
  bool continues_ = false;
};

}  // namespace

void enqueue_generation(const Generation& job, Binomials& binomials, cudaStream_t stream) {
  const size_t longest = job.field.prime() > most_table_entries
                             ? most_table_entries
                             : longest_device_window(job.out.type());
  for (uint64_t first = 0; first < job.out.length(); first += longest) {
    WindowLauncher(job, binomials, first, std::min(longest, job.out.length() - first), stream)
        .run();
  }
}

}  // namespace binomseq::gpu
