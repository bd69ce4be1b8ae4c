// Collects the terms that parsers find into chunks of rows of one length.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <span>

#include <binomseq/io.hpp>

#include "host/core/threads/pool.hpp"
#include "host/io/files/spool.hpp"
#include "host/io/formats/formats.hpp"

namespace binomseq::io {

/// What is known of a whole input from its start.
struct Extent {
  std::optional<uint64_t> terms = {};
  bool is_matrix = false;       ///< it has two dimensions, even with one row
  ArrayShape outer_shape = {};  ///< all sizes but the last, if it has three or more
};

/// Some rows in memory, or one that is too long for it, in a file.
struct Chunk {
  View rows;  ///< without data if it is stored
  std::shared_ptr<void> memory;
  std::shared_ptr<Spool> stored;
  uint64_t first_row = 0;
  std::string place;  ///< where the first row begins, as FILE or FILE:LINE:COLUMN
  Extent extent = {};

  // With Assembly::mixes_lengths, a chunk may instead hold a group for each length of its rows.
  std::vector<Chunk> groups = {};
  std::vector<uint32_t> order = {};  ///< the group of each row

  /// The groups, or else the chunk itself.
  std::span<Chunk> parts() { return groups.empty() ? std::span(this, 1) : groups; }

  /// Calls visit(group, row of that group) for the rows of the groups, in the order of the input.
  template <class Visit>
  void in_order(Visit visit) const {
    std::vector<size_t> done(groups.size());
    for (const uint32_t group : order) visit(group, done[group]++);
  }
};

/// How terms are cut into rows, and rows gathered into chunks.
struct Assembly {
  std::optional<uint64_t> cut = {};  ///< rows have this length, wherever the parser sees them end
  size_t chunk_bytes = 1 << 20;
  size_t most_terms = SIZE_MAX;          ///< in a chunk of several rows
  size_t most_rows = SIZE_MAX;           ///< in a chunk
  uint64_t longest_row_bytes = 1 << 30;  ///< a longer row is stored
  std::string temporary_directory = ".";
  bool drops_rest = false;     ///< terms that are left over by `cut` are no error
  bool mixes_lengths = false;  ///< a change of length need not end a chunk

  bool stores_rows = true;  ///< otherwise a longer row is an error

  /// For a step that comes before the cutting.
  Assembly uncut() const {
    Assembly copy = *this;
    copy.cut.reset();
    copy.mixes_lengths = false;
    return copy;
  }
};

// What is wrong with the shape of an input.
std::string empty_input_text(const std::string& file);
std::string single_column_text(uint64_t rows);
std::string left_over_text(const std::string& file, uint64_t left, uint64_t rows, uint64_t length);

/// Whether the terms that are left over at the end of packed input are only the zeros that fill its
/// last byte.
bool is_padding(ConstView left_over);

/// A parser writes terms into `room` and commits them, and the reader takes the finished chunks.
/// The row that has not ended yet is called open.
class Assembler {
 public:
  Assembler(TermType type, Assembly options);

  TermType type() const { return type_; }
  const std::string& file() const { return files_.back(); }

  void begin_file(const std::string& name) {
    files_.push_back(name);
    tally_ = {};
    row_place_ = {};
  }
  void begin_row(Place place) { row_place_ = place; }

  /// Throws Error at once if a row of this length can be neither held nor stored.
  void expect_row(uint64_t length) const;

  /// Where up to so many more terms can be written.
  void* room(size_t terms);

  /// Takes terms that were written there. With a `length`, rows end after every so many.
  void commit(size_t terms, uint64_t length = 0);

  /// Adds one unpacked term. Memory grows until the next commit or end of a row, so call one soon.
  void push(uint32_t term) {
    const size_t used = rows_ * length_ + open_;
    if (used >= capacity_) room(1);
    View(buffer_->data.get(), type_, 1, capacity_).set(0, used, term);
    ++open_;
  }

  void end_row();

  /// What has come since `begin_file`, as in "16 rows of 8 to 16 terms".
  std::string tally() const;

  /// Drops the open terms if they can be the zeros that fill a last byte.
  void drop_padding();

  /// Throws InputError if terms are left over. If it may drop them, it tells `note`.
  void finish(const Note& note);

  bool has_chunk() const { return !ready_.empty(); }
  bool is_empty() const { return emitted_rows_ == 0; }
  Chunk take(const Extent& of_input);

  Extent extent;  ///< which a parser sets before the first term

 private:
  struct Buffer {
    std::unique_ptr<void, decltype(&std::free)> data{nullptr, std::free};
    size_t bytes = 0;
    void reserve(size_t least);
  };

  TermPointer<void> open_terms() const { return {buffer_->data.get(), type_, rows_ * length_}; }
  void close(size_t rows, size_t length);
  void close_stored(size_t terms);
  bool may_set_aside() const;
  void set_aside();
  void emit_groups();
  void flush();
  void spill(size_t terms);
  void emit(Chunk chunk);
  std::shared_ptr<Buffer> new_buffer();

  TermType type_;
  Assembly options_;
  size_t chunk_terms_;
  std::shared_ptr<Pool<Buffer>> pool_ = std::make_shared<Pool<Buffer>>();
  std::shared_ptr<Buffer> buffer_;  // `rows_` rows of `length_`, then `open_` terms of the next
  size_t capacity_ = 0;
  size_t rows_ = 0;
  size_t length_ = 0;
  size_t open_ = 0;
  std::shared_ptr<Spool> spool_;  // the start of the open row, if it is long

  struct Tally {
    uint64_t rows = 0;
    uint64_t shortest = UINT64_MAX;
    uint64_t longest = 0;

    void add(uint64_t count, uint64_t length) {
      *this = {rows + count, std::min(shortest, length), std::max(longest, length)};
    }
  } tally_;

  Chunk mixed_;  // closed rows that wait for more of their length
  std::map<size_t, uint32_t> group_of_length_;
  size_t grouped_bytes_ = 0;

  std::vector<std::string> files_;  // so far
  Place row_place_;
  Place chunk_place_;
  size_t chunk_file_ = 0;  // in which the closed rows began
  uint64_t emitted_rows_ = 0;
  std::deque<Chunk> ready_;
};

}  // namespace binomseq::io
