#include "host/jobs/analysis.hpp"

#include <filesystem>

#include "host/mpi/team.hpp"

namespace binomseq::mpi {
namespace {

class SharedAnalysis {
 public:
  SharedAnalysis(Team& team, const jobs::Analysis& analysis, const io::Table& table,
                 InputTerms& input)
      : team_(team),
        world_(team.world),
        analysis_(analysis),
        table_(table),
        input_(input),
        path_(cli::output_path_of(team.arguments)),
        output_(world_, path_, 0) {}

  void run() {
    const bool periods = is_power(input_.length(), team_.context().field.prime());
    if (team_.shares_rows(input_) && analysis_.reads_off_coefficients() && periods) {
      run_long_rows();
    } else if (analysis_.is_histogram()) {
      count_chunks();
    } else {
      list_chunks();
    }
    Histogram all;
    for (const auto& [value, count] : world_.gather<std::pair<uint64_t, uint64_t>>(histogram_))
      all[value] += count;
    if (analysis_.is_histogram()) {
      std::string text;
      world_.together([&] {
        if (world_.leads())
          text = table_.rows(jobs::cells_of(analysis_.results(all, input_.length())));
      });
      write_round(text);
    }
    output_.append(world_.leads() ? table_.end(begun_) : "");
    team_.finish(output_, input_.size());
  }

 private:
  /// The lowest rank that has rows, in the first round that has any, writes the heading.
  void write_round(const std::string& rows) {
    bool begun = world_.sum_below(rows.size()) != 0 || begun_;
    output_.append(table_.continued(rows, begun));
    begun_ |= world_.sum(rows.size()) != 0;
  }

  void count_chunks() {
    const uint64_t step = team_.chunk_rows(input_, UINT64_MAX);
    team_.deal("rows", divide_up(input_.rows(), step), [&](uint64_t index) {
      io::Chunk chunk = team_.read_chunk(input_, index * step, step);
      for (const auto& [complexity, count] : analysis_.count(chunk))
        histogram_[complexity] += count;
    });
  }

  void list_chunks() {
    const uint64_t step = team_.chunk_rows(
        input_, team_.context().budget.chunk_rows(analysis_.work(), input_.length()));
    for (uint64_t round = 0; round < input_.rows(); round += step * world_.size()) {
      const uint64_t first = round + step * world_.rank();
      std::string text;
      world_.together([&] {
        if (first >= input_.rows()) return;
        io::Chunk chunk = team_.read_chunk(input_, first, step);
        text = table_.rows(jobs::cells_of(analysis_.results(chunk)));
      });
      write_round(text);
      team_.context().listener.progress("rows", static_cast<double>(round),
                                        static_cast<double>(input_.rows()), "rows");
    }
  }

  /// The coefficients go to a file that all ranks can reach, and that is never kept.
  void run_long_rows() {
    const uint64_t length = input_.length();
    const std::string place = std::filesystem::path(output_.is_shared() ? path_ : "")
                                  .replace_filename("binomseq-coefficients");
    SharedOutput work(world_, place, static_cast<double>(bytes_of(input_.type(), length)));
    OutputTerms coefficients(work.file(), {input_.type(), io::BitOrder::msb, 0, length},
                             input_.type());
    Batch buffer(input_.type(), 1, terms_in(input_.type(), team_.task_bytes()));
    for (uint64_t row = 0; row < input_.rows(); ++row) {
      team_.run_passes(Direction::decompose, input_, row, work.file(), coefficients, 0);
      jobs::Support support(analysis_.measures());
      team_.deal("reading", divide_up(length, buffer.length()), [&](uint64_t index) {
        const uint64_t first = index * buffer.length();
        const View part = columns_of(buffer.view(), 0, std::min(buffer.length(), length - first));
        coefficients.read(first, part);
        support.add(team_.context().field, first, part);
      });
      for (size_t i = 0; i < support.values.size(); ++i) {
        const algebra::MeasureInfo& measure = *support.measures[i];
        const uint64_t own = support.values[i] - measure.least;
        support.values[i] =
            measure.least + static_cast<int64_t>(measure.merge == algebra::Merge::sum
                                                     ? world_.sum(own)
                                                     : world_.maximum(own));
      }
      if (!analysis_.is_histogram()) {
        write_round(world_.leads() ? table_.rows(jobs::cells_of(
                                         analysis_.results(row, length, support.as_values())))
                                   : "");
      } else if (world_.leads()) {
        ++histogram_[analysis_.count(support.as_values()).begin()->first];
      }
    }
  }

  Team& team_;
  const World& world_;
  const jobs::Analysis& analysis_;
  const io::Table& table_;
  InputTerms& input_;
  std::string path_;
  SharedOutput output_;
  Histogram histogram_;
  bool begun_ = false;
};

}  // namespace

void run_analyze(const World& world, const cli::Arguments& arguments) {
  Team team(world, arguments);
  std::optional<jobs::Analysis> analysis;
  std::optional<io::Table> table;
  std::optional<InputTerms> input;
  world.together([&] {
    analysis.emplace(team.context(), cli::analysis_options_of(arguments));
    table.emplace(cli::table_target_of(arguments).format, analysis->columns());
    input.emplace(team.context(), arguments, false);
    analysis->require_length(input->length(), input->name());
  });
  SharedAnalysis(team, *analysis, *table, *input).run();
}

}  // namespace binomseq::mpi
