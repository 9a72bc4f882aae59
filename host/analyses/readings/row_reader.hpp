// Reads the rows of a table of measurements, once its layout is known.
#pragma once

#include <map>
#include <set>

#include "host/analyses/readings/measurement_layout.hpp"
#include "host/analyses/readings/measurement_scales.hpp"
#include "host/base/files/time_column.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

class RowReader {
 public:
  /// All must outlive it.
  RowReader(const Table& table, const MeasuredColumns& found, const Layout& layout,
            const TableOptions& options, const Vocabulary& vocabulary);

  /// With `is_a_specimen`, the row is one by itself.
  void read(const TableRow& row, bool is_a_specimen);

  Records finish();

 private:
  struct NaturalOrder {
    bool operator()(const std::string& a, const std::string& b) const;
  };

  struct RecordDraft {
    std::vector<Sighting> sightings;
    std::map<std::size_t, std::vector<double>> settings;  ///< by column
    std::optional<double> origin;
    const TableRow* first_row = nullptr;
  };

  std::string name_in(const TableRow& row, std::size_t column) const;
  double number_in(const TableRow& row, std::size_t column, Scales& scales);
  std::optional<Sighting> reading_in(const TableRow& row, std::size_t column);
  void add_outcomes(const TableRow& row, std::vector<Sighting>& seen);
  Sighting sighting_of(const StatedEvent& outcome);
  void add_settings(const TableRow& row, RecordDraft& draft) const;
  bool is_gap(bool has_time, bool has_reading) const;
  Record record_of(const std::string& name, RecordDraft& draft) const;
  std::string describe() const;

  const Table& table_;
  const MeasuredColumns& found_;
  const Layout& layout_;
  const Vocabulary& vocabulary_;
  Scales times_, readings_;
  std::map<std::size_t, TimeColumn> dates_;
  char decimal_mark_ = '.';
  std::map<std::string, RecordDraft, NaturalOrder> drafts_;
  std::set<std::size_t> lines_left_out_;
  Records records_;
};

}  // namespace patina::detail
