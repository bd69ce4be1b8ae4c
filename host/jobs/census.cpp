#include "host/jobs/census.hpp"

#include <fmt/format.h>

namespace binomseq::jobs {
namespace {

/// 2^64 members count as one less.
uint64_t size_of(CensusPart part) { return std::min(part.last - part.first, UINT64_MAX - 1) + 1; }

}  // namespace

void require_census_memory(const Context& context, const algebra::Census& census) {
  const algebra::Members& members = census.members();
  // A rule of decimation keeps about one term in p.
  const uint64_t length =
      members.length().value_or(context.field.period(members.longest() / context.field.prime()));
  const double bytes = 2 * static_cast<double>(bytes_of(members.type(), members.longest())) +
                       census.work_bytes(length);
  const uint64_t at_once = std::min<uint64_t>(context.threads().count(), size_of(census.part()));
  context.budget.require(bytes * static_cast<double>(at_once), "a member for each thread");
}

std::string census_text(const algebra::Census& census, const algebra::CensusTable& table,
                        io::TableFormat format) {
  const io::Table layout(format, {{census.measure().column}, {"count", 20}, {"first", 20}});
  std::vector<io::Cell> cells;
  for (const auto& [value, count, first] : table.lines())
    cells.insert(cells.end(), {value, count, first});
  bool begun = false;
  const std::string rows = layout.continued(layout.rows(cells), begun);
  return rows + layout.end(begun);
}

void verify_census(Verifier& verifier, const algebra::Census& census,
                   std::span<const CensusLine> lines, uint64_t terms) {
  const uint64_t length = census.members().longest();
  const auto terms_each = static_cast<double>(length);
  const auto picked = verifier.pick_rows(
      lines.size(), length,
      census.reads_coefficients() ? verifier.transform_steps(length) : 4 * terms_each * terms_each);
  for (const size_t line : picked) {
    if (census.expected(lines[line].first) != lines[line].value)
      throw Mismatch(
          fmt::format("verification failed: the measure of member {} differs from the reference's",
                      lines[line].first));
  }
  verifier.count(picked.size() * length, terms);
}

std::optional<std::string> write_census(Context& context, const Family& family,
                                        const CensusOptions& options, const io::TableTarget& target,
                                        const std::function<bool()>& is_interrupted) {
  const algebra::Census census(context.engine, context.field, family, options);
  require_census_memory(context, census);
  io::OutputFile file(target.path);
  const CensusPart part = census.part();
  algebra::CensusTable table;
  uint64_t done = 0;
  census.count(part, table, [&](uint64_t last) {
    done = last;
    context.listener.progress("counting", static_cast<double>(size_of({part.first, last})),
                              static_cast<double>(size_of(part)), "members");
    return !is_interrupted();
  });
  context.terms = size_of({part.first, done}) * census.members().longest();
  if (done != part.last) {
    return fmt::format("interrupted after --part {}..{}, whose table is\n{}--part {}..{} remains",
                       part.first, done, census_text(census, table, target.format), done + 1,
                       part.last);
  }
  if (context.verifier) verify_census(*context.verifier, census, table.lines(), context.terms);
  if (file.is_terminal()) context.listener.before_terminal_output();
  file.write(census_text(census, table, target.format));
  context.commit(file);
  return std::nullopt;
}

void write_members(Context& context, const Family& family, std::optional<CensusPart> part,
                   const RowTarget& target) {
  const algebra::Members members(context.engine, context.field, family);
  const CensusPart rows = members.checked(part);
  RowOutput output(context, target, false);
  Pool<cpu::Scratch> scratch;
  if (members.numbered() != nullptr) {
    output.expect(size_of(rows), members.longest(), true);
    return write_rows(context, output, size_of(rows), members.longest(),
                      [&](uint64_t row, uint64_t first_term, View out) {
                        const auto room = scratch.borrow();
                        const uint64_t first = rows.first + row;
                        copy_rows(out.length() == members.longest()
                                      ? members.make(first, out.rows(), *room)
                                      : members.make_terms(first, first_term, out.length(), *room),
                                  out);
                      });
  }
  context.budget.require(static_cast<double>(bytes_of(members.type(), members.longest())),
                         "a member");
  for (uint64_t member = rows.first; member <= rows.last; ++member) {
    const auto room = scratch.borrow();
    const ConstView row = members.make(member, 1, *room);
    output.expect(size_of(rows), row.length(), true);
    output.write(io::Piece::whole(row));
    context.terms += row.length();
  }
  output.finish();
}

}  // namespace binomseq::jobs
