// Jobs that fill a real GPU, so that many blocks run at once and offsets pass 32 bits. The emulator
// runs the same code on a few tiles.
#include <numeric>

#include "host/diagnostics/random_terms.hpp"
#include "tests/cuda/on_device.hpp"

namespace binomseq::test {
namespace {

class FullSize : public OnDevice {
 protected:
  static size_t usual_bytes() { return gpu::survey().emulated ? 96 << 10 : 128 << 20; }

  /// Of packed terms for p = 2. There is none if one row is longer than `bytes`.
  static Batch random_rows(const Field& field, size_t length, size_t bytes) {
    const TermType type = native_types(field).front();
    Batch rows(type, bytes / bytes_of(type, length), length);
    diagnostics::fill_randomly(field, rows, length);
    return rows;
  }

  /// Calls visit(part of `all`, as many first rows of `pattern`) until `all` is covered.
  template <class Visit>
  static void for_each_copy(View all, ConstView pattern, Visit visit) {
    for (size_t row = 0; row < all.rows(); row += pattern.rows()) {
      const size_t count = std::min(pattern.rows(), all.rows() - row);
      visit(all.slice(row, count), pattern.slice(0, count));
    }
  }

  void expect_copies(View all, ConstView pattern) const {
    size_t copy = 0;
    for_each_copy(all, pattern, [&](ConstView part, ConstView expected) {
      EXPECT_EQ(mismatch(download(part), expected), "") << "copy " << copy;
      ++copy;
    });
  }

  /// Fills `in` with copies of `terms`, decomposes it into `out`, and composes that in place.
  void expect_round_trip(const Field& field, ConstView terms, View in, View out) const {
    SCOPED_TRACE("p = " + std::to_string(field.prime()) + ", N = " + std::to_string(in.length()));
    const DeviceEngine engine;
    DeviceStatus status;
    for_each_copy(in, terms, [&](View to, ConstView from) { copy_rows_between(from, to); });
    engine.decompose(field, in, out, status, {}, stream());
    expect_copies(out, cpu.decompose(field, terms));
    engine.compose(field, out, out, status, {}, stream());
    expect_copies(out, terms);
    EXPECT_TRUE(status.ok());
  }

  const Engine cpu{{.backend = Backend::cpu}};
};

TEST_F(FullSize, DecomposesAndComposes) {
  const std::vector<std::pair<uint32_t, size_t>> shapes = {
      {2, 1024}, {2, 1 << 18}, {2, 1 << 29},  {3, 243},      {3, 19'683},  {3, 43'046'721},
      {7, 2401}, {31, 29'791}, {251, 63'001}, {257, 66'049}, {1031, 1031}, {65'521, 65'521}};
  for (const auto& [p, length] : shapes) {
    const Field field(p);
    const Batch terms = random_rows(field, length, usual_bytes());
    if (terms.rows() == 0) continue;
    expect_round_trip(field, terms, allocate(terms.type(), terms.rows(), length),
                      allocate(terms.type(), terms.rows(), length, 3));
    free_all();
  }
}

TEST_F(FullSize, DecomposesAndComposesInPlacePast4GiB) {
  const size_t bytes = gpu::survey().emulated ? 256 << 10 : 4200UL << 20;
  size_t free = 0;
  size_t total = 0;
  gpu::check(cudaMemGetInfo(&free, &total), "find the free memory");
  if (free < bytes + usual_bytes()) GTEST_SKIP() << "only " << (free >> 20) << " MiB are free";
  for (const auto& [p, length] : {std::pair<uint32_t, size_t>{2, 1 << 19}, {3, 59'049}}) {
    const Field field(p);
    // The copies are no power of two long, so an offset that wraps at 2^32 meets other terms.
    const Batch terms = random_rows(field, length, bytes / 21 + (128 << 10));
    const View all = allocate(terms.type(), bytes / terms.view().row_bytes(), length);
    expect_round_trip(field, terms, all, all);
    free_all();
  }
}

TEST_F(FullSize, Generates) {
  for (const uint32_t p : {2, 3, 251, 65'521}) {
    const Field field(p);
    const TermType type = native_types(field).front();
    const View row = allocate(type, 1, terms_in(type, usual_bytes()) - 1, 1);
    Batch expected(type, 1, row.length());
    int start = 0;
    for (const auto method :
         {GenerateMethod::tiled, GenerateMethod::lucas, GenerateMethod::horner}) {
      cpu.generate(field, p + 1, expected, {.start = ++start});
      DeviceEngine().generate(field, p + 1, row, {.start = start, .method = method}, stream());
      EXPECT_EQ(mismatch(download(row), expected), "") << p;
    }

    std::vector<uint64_t> ks(usual_bytes() / bytes_of(type, 1000));
    std::iota(ks.begin(), ks.end(), 0);
    const View rows = allocate(type, ks.size(), 1000);
    expected = Batch(type, ks.size(), 1000);
    cpu.generate(field, ks, expected, {.start = -500});
    DeviceEngine().generate(field, ks, rows, {.start = -500}, stream());
    EXPECT_EQ(mismatch(download(rows), expected), "") << p;
    free_all();
  }
}

TEST_F(FullSize, Measures) {
  const DeviceEngine engine;
  DeviceStatus status;
  for (const auto& [p, length] :
       {std::pair<uint32_t, size_t>{2, 1024}, {2, 1 << 19}, {3, 243}, {3, 59'049}, {1283, 1283}}) {
    const Field field(p);
    Batch terms = random_rows(field, length, usual_bytes());
    // The rows' coefficients end at different places, and so their measures differ.
    for (size_t row = 0; row < terms.rows(); ++row)
      zero_terms(row_of(terms.view(), row) + row * 7 % length, length - row * 7 % length);
    cpu.compose(field, terms, terms);
    const View in = allocate(terms.type(), terms.rows(), length);
    copy_rows_between(terms, in);
    const gpu::DeviceMemory out = gpu::allocate_on_device(terms.rows() * sizeof(uint64_t));
    engine.linear_complexity(field, in, reinterpret_cast<uint64_t*>(out.get()), status, stream());
    EXPECT_EQ(download(out, terms.rows()), cpu.linear_complexity(field, terms)) << p;
    engine.weight(field, in, reinterpret_cast<uint64_t*>(out.get()), status, stream());
    EXPECT_EQ(download(out, terms.rows()), cpu.weight(field, terms)) << p;
    engine.degree(field, in, reinterpret_cast<int64_t*>(out.get()), status, stream());
    EXPECT_EQ(download<int64_t>(out, terms.rows()), cpu.degree(field, terms)) << p;
    free_all();
  }
  EXPECT_TRUE(status.ok());
}

}  // namespace
}  // namespace binomseq::test
