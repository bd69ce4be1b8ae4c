// The products of two inputs, which are read in step.
#include <fmt/format.h>

#include <array>
#include <utility>

#include "host/algebra/products.hpp"
#include "host/algebra/rows.hpp"
#include "host/jobs/operations.hpp"
#include "host/reference/operations.hpp"

namespace binomseq::jobs {

/// One side of the product. It reads a chunk ahead, to know whether it has one row only.
class Operation::Operand {
 public:
  Operand(Operation& operation, const io::Input& input)
      : operation_(operation),
        reader_(io::read(
            {input}, read_options(operation.context_, operation.inputs_, operation.output_.file(),
                                  operation.domain_ == Domain::coefficients))),
        chunk_(read()),
        next_(read()),
        single_(!next_ && chunk_ && chunk_->rows.rows() == 1),
        is_matrix_(chunk_ && chunk_->extent.is_matrix) {}

  bool is_single() const { return single_; }
  bool is_matrix() const { return is_matrix_; }

  /// The rows that are at hand; none at the end.
  ConstView rows() const {
    return chunk_ ? chunk_->rows.slice(used_, chunk_->rows.rows() - used_) : View();
  }

  void advance(size_t count) {
    used_ += count;
    if (rows().rows() != 0) return;
    chunk_ = std::exchange(next_, std::nullopt);
    if (chunk_) next_ = read();
    used_ = 0;
  }

 private:
  std::optional<io::Chunk> read() {
    auto chunk = reader_.next();
    if (chunk) operation_.require_operand(*chunk, 8);
    return chunk;
  }

  Operation& operation_;
  io::Reader reader_;
  std::optional<io::Chunk> chunk_;
  std::optional<io::Chunk> next_;
  bool single_;
  bool is_matrix_;
  size_t used_ = 0;
};

void Operation::write_products(bool is_kronecker, ConstView a, ConstView b, uint64_t first_row,
                               bool is_matrix) {
  const Apply apply{[&](const Engine& engine, std::span<const ConstView> rows, Domain domain) {
                      return is_kronecker
                                 ? kronecker(engine, context_.field, rows[0], rows[1])
                                 : hadamard(engine, context_.field, rows[0], rows[1], domain);
                    },
                    [&](auto rows) {
                      return (is_kronecker ? reference::kronecker : reference::hadamard)(
                          context_.field.prime(), rows[0], rows[1]);
                    }};
  const uint64_t length =
      (is_kronecker ? algebra::product_length : algebra::common_length)(a.length(), b.length());
  if (!is_kronecker) {
    context_.budget.require(
        3 * static_cast<double>(bytes_of(a.type(), length)),
        fmt::format("a product over lcm({}, {}) = {} terms", a.length(), b.length(), length));
  }
  output_.expect(std::nullopt, length, is_matrix);
  context_.terms += std::max(a.rows(), b.rows()) * length;
  Batch whole;  // a Hadamard product is made by whole rows, and may be written in parts
  write_parts(std::array{a, b}, first_row, apply, length,
              [&](uint64_t row, uint64_t first, View out) {
                const std::array rows = {algebra::operand_rows(a, row, out.rows()),
                                         algebra::operand_rows(b, row, out.rows())};
                if (is_kronecker)
                  return algebra::write_kronecker(context_.field, rows[0], rows[1], first, out);
                if (first == 0) whole = apply.run(context_.engine, rows, domain_);
                copy_rows(columns_of(whole.view(), first, out.length()), out);
              });
}

void Operation::multiply(bool is_kronecker) {
  Operand a(*this, inputs_.list.at(0));
  Operand b(*this, inputs_.list.at(1));
  const bool repeats_a = a.is_single() && !b.is_single();
  const bool repeats_b = b.is_single() && !a.is_single();
  for (uint64_t done = 0;;) {
    const size_t count =
        std::min(repeats_a ? SIZE_MAX : a.rows().rows(), repeats_b ? SIZE_MAX : b.rows().rows());
    if (count == 0 && (repeats_a || repeats_b || a.rows().rows() == b.rows().rows())) break;
    if (count == 0) {
      throw InputError(
          fmt::format("the {} input ends after {} rows, and the other goes on\n"
                      "a product goes row by row, or takes a single row against each",
                      a.rows().rows() == 0 ? "first" : "second", done));
    }
    write_products(is_kronecker, algebra::operand_rows(a.rows(), 0, count),
                   algebra::operand_rows(b.rows(), 0, count), done, a.is_matrix() || b.is_matrix());
    if (!repeats_a) a.advance(count);
    if (!repeats_b) b.advance(count);
    done += count;
  }
  output_.finish();
}

}  // namespace binomseq::jobs
