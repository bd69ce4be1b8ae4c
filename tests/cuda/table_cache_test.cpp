// Tables that stay on the device. The emulator's streams do nothing until something waits for them,
// so a table that is freed too soon, or read before its upload, ends the program or gives garbage.
#include <numeric>
#include <thread>

#include <binomseq/cuda.hpp>

#include "host/cuda/runtime/stream_memory.hpp"
#include "kernels/cuda/tuning.hpp"
#include "tests/cuda/emulated.hpp"
#include "tests/support/terms.hpp"

namespace binomseq::test {
namespace {

class Tables : public Emulated {
 protected:
  /// The table whose words all equal `number`. Counts it in `fills` if it has to be made.
  const uint32_t* table(uint32_t number, gpu::StreamMemory& memory, size_t words = 1) {
    return memory.table({gpu::TableKey::Kind::window, {number}}, [&](gpu::StreamMemory& kept) {
      ++fills;
      return kept.upload(std::vector<uint32_t>(words, number));
    });
  }

  uint32_t read(uint32_t number, size_t words = 1) {
    const gpu::Stream stream = gpu::make_stream();
    gpu::StreamMemory memory(stream.get());
    return gpu::download(table(number, memory, words), 1, stream.get())[0];
  }

  std::atomic<size_t> fills = 0;
};

TEST_F(Tables, AnotherStreamWaitsForTheUpload) {
  const gpu::Stream idle = gpu::make_stream();
  gpu::StreamMemory memory(idle.get());
  table(7, memory);
  EXPECT_EQ(read(7), 7);
  EXPECT_EQ(fills, 1);
}

TEST_F(Tables, OneThatIsDroppedLastsUntilItsStreamHasReadIt) {
  uint32_t word = 0;
  const gpu::Stream slow = gpu::make_stream();
  {
    gpu::StreamMemory memory(slow.get());
    gpu::copy(&word, table(1000, memory), sizeof(word), slow.get());
  }
  for (uint32_t number = 0; number < gpu::tuning::most_tables; ++number) read(number);
  gpu::wait_for(slow.get());
  EXPECT_EQ(word, 1000);
  fills = 0;
  read(1000);
  EXPECT_EQ(fills, 1);
}

TEST_F(Tables, ThoseUsedLongestAgoMakeRoom) {
  settings().memory = 16 * 3100;  // room for three tables of 1000 bytes
  for (const uint32_t number : {1, 2, 3, 1, 4, 1, 3}) EXPECT_EQ(read(number, 250), number);
  EXPECT_EQ(fills, 4);
  for (uint32_t number = 5; number < 500; ++number) ASSERT_EQ(read(number, 250), number);
  for (int again = 0; again < 2; ++again) EXPECT_EQ(read(0, 1000), 0);  // too large to stay
  EXPECT_EQ(fills, 501);
}

TEST_F(Tables, ServeThreadsWhileTheyAreDropped) {
  settings().memory = 1 << 20;
  std::vector<std::jthread> threads;
  for (uint32_t step = 1; step <= 4; ++step) {
    threads.emplace_back([&, step] {
      for (uint32_t i = 0; i < 200; ++i) EXPECT_EQ(read(i * step % 9, 4000), i * step % 9);
    });
  }
}

TEST_F(Tables, AreMadeAgainAfterAResetOfTheDevice) {
  read(1);
  ++settings().resets;
  read(1);
  EXPECT_EQ(fills, 2);
}

TEST_F(Tables, AreRefusedToAGraphEvenWhereTheyAreOnTheDevice) {
  read(1);
  settings().captures = true;
  EXPECT_THROW(read(1), InputError);
}

TEST_F(Tables, ARepeatedCallOnlyEnqueues) {
  const DeviceEngine engine;
  DeviceStatus status;
  const gpu::DeviceMemory memory = gpu::allocate_on_device(1 << 20);
  gpu::check(cudaMemsetAsync(memory.get(), 0, 1 << 20, nullptr), "clear");
  auto* numbers = reinterpret_cast<uint64_t*>(memory.get() + (1 << 19));
  const std::vector<uint64_t> ks(10, 5);
  for (const auto& [p, length] :
       {std::pair<uint32_t, size_t>{2, 1024}, {3, 2187}, {251, 251}, {1031, 1031}, {5227, 5227}}) {
    const Field field(p);
    const View rows(memory.get(), field.term_type(), ks.size(), length);
    for (int call = 0; call < 2; ++call) {
      counters().waits = counters().bytes_to_device = 0;
      engine.generate(field, p + 1, View(memory.get(), rows.type(), 1, 9 * length));
      engine.generate(field, ks, rows);
      engine.binomial(field, {numbers + 10, 1}, {numbers + 10, 1},
                      {reinterpret_cast<uint32_t*>(numbers), 1});
      engine.decompose(field, rows, rows, status);
      engine.compose(field, rows.slice(0, 1), rows.slice(0, 1), status,
                     {.method = length < 2200 ? TransformMethod::dense : TransformMethod::staged});
      engine.degree(field, rows, reinterpret_cast<int64_t*>(numbers), status);
      EXPECT_EQ(counters().waits, 0) << p;
      gpu::wait_for(nullptr);
    }
    EXPECT_LE(counters().bytes_to_device, 8 * ks.size() + 64) << p;
  }
  EXPECT_TRUE(status.ok());
}

}  // namespace
}  // namespace binomseq::test
