#include "host/io/assembler.hpp"

#include <algorithm>
#include <utility>

#include "host/io/files/resources.hpp"
#include "kernels/cpu/scratch.hpp"

namespace binomseq::io {

std::string empty_input_text(const std::string& file) {
  return file + ": the input is empty: it holds no terms";
}

std::string single_column_text(uint64_t rows) {
  return fmt::format(
      "an array of shape ({}, 1) may be one sequence or many\n"
      "give `--columns` or `--length all` for one, or `--length 1`",
      rows);
}

std::string left_over_text(const std::string& file, uint64_t left, uint64_t rows, uint64_t length) {
  return fmt::format("{}: {} left over after {} of {}", file, counted(left, "term"),
                     counted(rows, "sequence"), length);
}

bool is_padding(ConstView left_over) {
  return left_over.length() < 8 && left_over == Batch(TermType::u8, 1, left_over.length());
}

/// realloc moves a large block by remapping its pages, so a growing row is never there twice.
void Assembler::Buffer::reserve(size_t least) {
  if (least <= bytes) return;
  least = std::max<size_t>(least + least / 4, 4096);
  void* grown = std::realloc(data.get(), least);
  if (grown == nullptr) throw std::bad_alloc();
  std::ignore = data.release();
  data.reset(grown);
  bytes = least;
}

Assembler::Assembler(TermType type, Assembly options)
    : type_(type),
      options_(std::move(options)),
      chunk_terms_(std::min<size_t>(terms_in(type, options_.chunk_bytes), options_.most_terms)),
      buffer_(new_buffer()) {}

std::shared_ptr<Assembler::Buffer> Assembler::new_buffer() {
  return {pool_->borrow().release(),
          [pool = pool_, most = 4 * options_.chunk_bytes](Buffer* buffer) {
            if (buffer->bytes > most) *buffer = Buffer();
            Pool<Buffer>::Loan(buffer, {pool.get()}).reset();
          }};
}

void Assembler::expect_row(uint64_t length) const {
  const double bytes = static_cast<double>(length) * static_cast<double>(element_bytes(type_)) /
                       static_cast<double>(terms_per_element(type_));
  if (bytes <= static_cast<double>(options_.longest_row_bytes)) return;
  if (!options_.stores_rows)
    throw cpu::OutOfMemory(fmt::format("a sequence of {} needs {} of memory",
                                       counted(length, "term"), size_text(bytes)));
  require_disk(options_.temporary_directory, bytes, "a sequence of " + counted(length, "term"));
}

void* Assembler::room(size_t terms) {
  buffer_->reserve(bytes_of(type_, rows_ * length_ + open_ + terms));
  capacity_ = terms_in(type_, buffer_->bytes);
  return (open_terms() + open_).element();
}

void Assembler::commit(size_t terms, uint64_t length) {
  open_ += terms;
  length = options_.cut.value_or(length);
  if (length != 0 && spool_ && spool_->size() + open_ >= length)
    close_stored(length - spool_->size());
  if (length != 0 && !spool_ && open_ >= length) close(open_ / length, length);
  if (rows_ * length_ + open_ >= chunk_terms_) flush();
  const uint64_t longest = terms_in(type_, options_.longest_row_bytes);
  const bool is_long = spool_ || open_ > longest || (length > longest && length != whole_input);
  if (is_long && open_ >= chunk_terms_) spill(open_);
}

void Assembler::end_row() {
  if (options_.cut) return commit(0);
  if (spool_) return close_stored(open_);
  if (open_ != 0) close(1, open_);
  if (rows_ * length_ >= chunk_terms_) flush();
}

std::string Assembler::tally() const {
  const auto [rows, shortest, longest] = tally_;
  if (rows == 0) return counted(open_ + (spool_ ? spool_->size() : 0), "term");
  return fmt::format("{} of {}{}", counted(rows, "row"),
                     shortest == longest ? "" : fmt::format("{} to ", shortest),
                     counted(longest, "term"));
}

void Assembler::drop_padding() {
  if (type_ == TermType::bit || spool_) return;
  if (is_padding(ConstView(open_terms().element(), type_, 1, open_))) open_ = 0;
}

void Assembler::finish(const Note& note) {
  commit(0);
  const uint64_t left = open_ + (spool_ ? spool_->size() : 0);
  const uint64_t cut = std::exchange(options_.cut, std::nullopt).value_or(whole_input);
  if (cut != whole_input && left != 0) {
    const std::string text = left_over_text(file(), left, emitted_rows_ + rows_, cut);
    if (emitted_rows_ + rows_ == 0) throw InputError(text);
    if (!options_.drops_rest) throw HintedError(text + "\n`--drop-rest` leaves them out");
    note(text + ", and dropped");
    open_ = 0;
    spool_ = nullptr;
  }
  end_row();
  flush();
}

Chunk Assembler::take(const Extent& of_input) {
  Chunk chunk = std::move(ready_.front());
  ready_.pop_front();
  for (Chunk& part : chunk.parts()) part.extent = of_input;
  return chunk;
}

void Assembler::close(size_t rows, size_t length) {
  if (length != length_) may_set_aside() ? set_aside() : flush();
  if (rows_ == 0) {
    chunk_place_ = row_place_;
    chunk_file_ = files_.size() - 1;
  }
  tally_.add(rows, length);
  length_ = length;
  rows_ += rows;
  open_ -= rows * length;
}

void Assembler::close_stored(size_t terms) {
  spill(terms);
  tally_.add(1, spool_->size());
  emit({View(nullptr, type_, 1, spool_->size()), nullptr, spool_, 0, row_place_.in(file())});
  spool_ = nullptr;
}

/// A longer stretch of equal rows repays a chunk of its own.
bool Assembler::may_set_aside() const {
  return options_.mixes_lengths && type_ != TermType::bit && rows_ != 0 &&
         rows_ < options_.most_rows && rows_ * length_ < chunk_terms_ / 16 && open_ < chunk_terms_;
}

void Assembler::set_aside() {
  using Bytes = std::vector<uint8_t>;
  const auto [found, is_new] = group_of_length_.try_emplace(length_, mixed_.groups.size());
  if (is_new)
    mixed_.groups.push_back({View(), std::make_shared<Bytes>(), nullptr,
                             emitted_rows_ + mixed_.order.size(),
                             chunk_place_.in(files_[chunk_file_])});
  Chunk& group = mixed_.groups[found->second];
  Bytes& kept = *static_cast<Bytes*>(group.memory.get());
  auto* bytes = static_cast<uint8_t*>(buffer_->data.get());
  const size_t closed_bytes = bytes_of(type_, rows_ * length_);
  kept.insert(kept.end(), bytes, bytes + closed_bytes);
  group.rows = View(kept.data(), type_, group.rows.rows() + rows_, length_);
  mixed_.order.insert(mixed_.order.end(), std::exchange(rows_, 0), found->second);
  std::memmove(bytes, bytes + closed_bytes, bytes_of(type_, open_));
  grouped_bytes_ += closed_bytes + 32;  // and its piece on the way out
  if (grouped_bytes_ >= std::min(options_.chunk_bytes, options_.most_terms) ||
      mixed_.order.size() >= options_.most_rows)
    emit_groups();
}

void Assembler::emit_groups() {
  if (mixed_.order.empty()) return;
  mixed_.first_row = std::exchange(emitted_rows_, emitted_rows_ + mixed_.order.size());
  ready_.push_back(std::exchange(mixed_, Chunk()));
  group_of_length_.clear();
  grouped_bytes_ = 0;
}

/// Of the closed rows and the open terms, the smaller part is copied.
void Assembler::flush() {
  if (!mixed_.order.empty() && may_set_aside()) set_aside();
  emit_groups();
  if (rows_ == 0) return;
  const size_t closed_bytes = bytes_of(type_, rows_ * length_);
  const size_t open_bytes = bytes_of(type_, open_);
  const void* open = open_terms().element();
  Chunk chunk;
  void* rows = buffer_->data.get();
  if (closed_bytes < std::max(open_bytes, options_.chunk_bytes / 2)) {
    chunk.memory = cpu::allocate(closed_bytes);
    rows = std::memcpy(chunk.memory.get(), rows, closed_bytes);
  } else {
    chunk.memory = std::exchange(buffer_, new_buffer());
    buffer_->reserve(open_bytes + 1);
    capacity_ = 0;
  }
  std::memmove(buffer_->data.get(), open, open_bytes);
  chunk.rows = View(rows, type_, std::exchange(rows_, 0), length_);
  chunk.place = chunk_place_.in(files_[chunk_file_]);
  emit(std::move(chunk));
}

/// Moves the first open terms to the end of the stored row.
void Assembler::spill(size_t terms) {
  flush();
  if (!spool_) spool_ = std::make_shared<Spool>(type_, options_.temporary_directory);
  if (terms == 0) return;
  const auto old = buffer_;
  spool_->append(ConstView(old->data.get(), type_, 1, terms));
  open_ -= terms;
  if (old->bytes > 4 * options_.chunk_bytes) buffer_ = new_buffer();
  buffer_->reserve(bytes_of(type_, open_) + 1);
  capacity_ = 0;
  std::memmove(buffer_->data.get(), TermPointer<void>{old->data.get(), type_, terms}.element(),
               bytes_of(type_, open_));
}

void Assembler::emit(Chunk chunk) {
  const View rows = chunk.rows;
  const size_t most =
      std::clamp<size_t>(options_.most_terms / rows.length(), 1, options_.most_rows);
  for (size_t first = 0; first < rows.rows(); first += chunk.rows.rows()) {
    chunk.rows = rows.slice(first, std::min(most, rows.rows() - first));
    chunk.first_row = std::exchange(emitted_rows_, emitted_rows_ + chunk.rows.rows());
    ready_.push_back(chunk);
  }
}

}  // namespace binomseq::io
