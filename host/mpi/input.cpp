#include "host/mpi/input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/core/messages/message.hpp"

namespace binomseq::mpi {

std::string conversion_command(const cli::Arguments& arguments, const std::string& from,
                               const std::string& to) {
  return fmt::format("binomseq convert -p {} {} {}", cli::field_of(arguments).prime(), from, to);
}

InputTerms::InputTerms(const jobs::Context& context, const cli::Arguments& arguments,
                       bool coefficients)
    : arguments_(arguments),
      options_(cli::read_options_of(arguments)),
      type_(context.field.term_type()) {
  options_.coefficients = coefficients;
  options_.note = std::bind_front(&jobs::Listener::note, &context.listener);
  options_.opened = std::bind_front(&jobs::Listener::uses, &context.listener);
  io::check_options(options_);
  if (options_.select) refuse("one column of a table");
  if (options_.sbox) refuse("an S-box");
  if (arguments.inputs().empty()) refuse("standard input");
  for (const io::Input& input : arguments.inputs()) add(input);
  if (terms_ == 0) throw InputError(io::empty_input_text(name()));
  const auto holds_terms = [](const File& file) { return file.terms != 0; };
  const io::ArrayLayout& first = std::ranges::find_if(files_, holds_terms)->layout;
  const auto& cut = options_.assembly.cut;
  length_ = cut == whole_input ? terms_ : cut.value_or(first.length);
  is_matrix_ = cut ? cut != whole_input : files_.front().layout.is_matrix;
  if (const uint64_t left = terms_ % length_; left != 0) {
    const std::string text = io::left_over_text(files_.back().layout.file, left, rows(), length_);
    if (!options_.assembly.drops_rest || rows() == 0) throw InputError(text);
    options_.note(text + ", and dropped");
    terms_ -= left;
  }
  bool packed = true;
  for (const File& file : files_) {
    if (!cut && holds_terms(file) && file.layout.length != length_)
      throw InputError(file.layout.file + ": binomseq-mpi needs rows of one length in all inputs");
    packed &= file.layout.packed;
  }
  if (packed && length_ % 8 == 0) type_ = TermType::bit;
}

void InputTerms::add(const io::Input& input) {
  if (input.typed || input.text == "-") refuse(input.typed ? "text after -s" : "standard input");
  const io::OpenInput found = io::open_input(input, options_);
  io::Source& source = *found.source;
  const io::Format format = found.format;
  if (found.is_compressed) refuse(source.name() + ": a compressed file");
  if (!io::is_array(format))
    refuse(fmt::format("{}: the format {}", source.name(), io::name_of(format)));
  if (!source.size()) refuse(source.name() + ": a pipe");
  const io::ArrayLayout layout(source, format, options_);
  File& file = files_.emplace_back(File{input.text, layout, layout.terms.value_or(0)});
  if (layout.by_columns) refuse(source.name() + ": an array whose sequences run across its rows");
  if (layout.packed) drop_padding(file);
  terms_ += file.terms;
}

const SharedFile& InputTerms::opened(const File& file) const {
  if (!shared_ || open_file_ != &file) shared_.emplace(file.path, file.layout.file, false);
  open_file_ = &file;
  return *shared_;
}

void InputTerms::drop_padding(File& file) const {
  const uint64_t spare = (terms_ + file.terms) % options_.assembly.cut.value_or(1);
  if (spare == 0 || spare > file.terms) return;
  std::vector<uint8_t> last(std::min<uint64_t>(spare, 8));
  read_file(file, file.terms - spare, {last.data(), TermType::u8}, last.size());
  if (io::is_padding(last)) file.terms -= spare;
}

void InputTerms::read(uint64_t first, View to) const {
  size_t done = 0;
  for (const File& file : files_) {
    const size_t count = first < file.terms ? std::min(file.terms - first, to.length() - done) : 0;
    if (count != 0) read_file(file, first, row_of(to) + done, count);
    first -= std::min(first, file.terms);
    done += count;
  }
}

void InputTerms::read_file(const File& file, uint64_t first, TermPointer<void> to,
                           size_t count) const {
  const io::ArrayLayout& layout = file.layout;
  if (layout.packed) {
    std::vector<uint8_t> bytes(bytes_of(TermType::bit, first % 8 + count));
    opened(file).read(first / 8, bytes.data(), bytes.size());
    if (options_.bit_order == io::BitOrder::lsb) io::reverse_bits(bytes.data(), bytes.size());
    return copy_terms({bytes.data(), TermType::bit, first % 8}, to, count);
  }
  const size_t size = layout.encoding.bytes;
  const size_t step = io::is_native(layout.encoding, to.type) ? count : (1 << 20) / size;
  std::vector<uint8_t> bytes(
      io::is_native(layout.encoding, to.type) ? 0 : std::min(step, count) * size);
  for (size_t done = 0; done < count; done += step) {
    const View terms((to + done).element(), to.type, 1, std::min(step, count - done));
    void* values = bytes.empty() ? terms.data() : bytes.data();
    opened(file).read(layout.data_offset + (first + done) * size, values, terms.length() * size);
    layout.convert(options_, first + done, values, terms);
  }
}

void InputTerms::refuse(const std::string& what) const {
  std::string from;
  for (const io::Input& input : arguments_.inputs())
    from += input.typed ? fmt::format(" -s {}", quote(input.text))
                        : fmt::format(" {}", printable(input.text));
  for (const char* key : {"--input-format", "--length", "--header", "--bit-order", "--select",
                          "--sbox", "--variables", "--first-variable", "--variable-order"}) {
    if (arguments_.has(key)) from += fmt::format(" {} {}", key, printable(arguments_.text(key)));
  }
  for (const char* key : {"--columns", "--reduce", "--signs", "--drop-rest"}) {
    if (arguments_.has(key)) from += fmt::format(" {}", key);
  }
  throw InputError(fmt::format(
      "{} cannot be split among ranks\nconvert it first: {}", what,
      conversion_command(arguments_, from.empty() ? "-" : from.substr(1), "-o in.npy")));
}

}  // namespace binomseq::mpi
