// Which columns of a table hold the unknowns, and in what order.
#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include <numeric>

#include "files/names.hpp"
#include "files/table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

using Places = std::vector<Index>;

Places all_places(Index count) {
    Places places(count);
    std::iota(places.begin(), places.end(), 0);
    return places;
}

/// Those of `places` that are not among `others`.
Places places_without(Places places, Places others) {
    std::ranges::sort(others);
    std::erase_if(places, [&](Index place) { return std::ranges::binary_search(others, place); });
    return places;
}

std::vector<std::string> names_at(const Table& table, const Places& places) {
    std::vector<std::string> names;
    for (const Index place : places) {
        names.push_back(table.names.empty() ? "" : table.names[place]);
    }
    return names;
}

class ColumnSelector {
public:
    ColumnSelector(Table& table, const std::string& name, Expected expected)
        : table_(table),
          name_(name),
          place_(table.header_line > 0 ? line_of(name, table.header_line) : name),
          expected_(expected),
          series_(find_series(table.names, expected.grid)),
          kept_(all_places(table.width())) {}

    void select() {
        drop_labels();
        refuse_coordinates();
        const bool matched = follow_series();
        refuse_faults();
        report_skipped();
        keep_columns();
        if (rows_are_unknowns()) {
            table_.transpose();
            table_.header_line = 0;
            ColumnSelector(table_, name_, expected_).select();
            return;
        }
        order_rows();
        if (!matched) {
            report_unmatched();
        }
    }

private:
    [[nodiscard]] bool fits(const Places& places) const {
        return expected_.fits(table_.rows(), std::ssize(places));
    }

    void notice(std::string text) { table_.array.notices.push_back(std::move(text)); }

    [[nodiscard]] const NameSeries* series_with(const Places& places) const {
        const auto found = std::ranges::find_if(series_, [&](const NameSeries& series) {
            return series.places.size() >= places.size() &&
                   places_without(places, series.places).empty();
        });
        return found == series_.end() ? nullptr : &*found;
    }

    void drop(const Places& places) {
        if (Places rest = places_without(kept_, places); !rest.empty()) {
            kept_ = std::move(rest);
        }
    }

    /// Columns of words, those with a label's name, and the numbers of the rows.
    void drop_labels() {
        const bool named = !table_.names.empty();
        const Numbering numbering = table_.numbering();
        Places words;
        Places labels;
        for (const Index column : kept_) {
            // After a lone number, a word is more likely its unit or a factor.
            const bool at_an_end = column == 0 || (column == table_.width() - 1 && column > 1);
            if (table_.holds_words(column) && (named || at_an_end)) {
                words.push_back(column);
            } else if (named && is_label_name(table_.names[column]) &&
                       (column == 0 || table_.names[column].size() > 1)) {
                labels.push_back(column);
            }
        }
        drop(words);
        // An unknown may be called "index" too, so the other columns must bear a label out.
        const bool leads = !labels.empty() && labels[0] == 0;
        if (series_with(places_without(kept_, labels)) != nullptr) {
            drop(labels);
        } else if (leads &&
                   (fits(kept_)
                        ? table_.names[0].empty() && numbering == Numbering::consecutive
                        : numbering >= Numbering::increasing || fits(places_without(kept_, {0})))) {
            drop({0});
        }
        if (!fits(kept_) && fits(places_without(kept_, labels))) {
            drop(labels);
        }
        // Without a name, only the size tells the numbers of rows from values.
        const bool numbered = named ? numbering >= Numbering::increasing
                                    : numbering == Numbering::consecutive && table_.rows() > 1 &&
                                          !table_.titles.empty();
        const bool is_unknown = std::ranges::any_of(series_, [](const NameSeries& series) {
            return series.places.size() > 1 && std::ranges::count(series.places, 0) > 0;
        });
        if (numbered && !is_unknown && !fits(kept_) && fits(places_without(kept_, {0}))) {
            drop({0});
        }
    }

    /// Nothing would check that the points are the grid's, or in its order.
    void refuse_coordinates() const {
        if (expected_.grid == nullptr || table_.names.empty() || kept_.size() == 1) {
            return;
        }
        const NameSeries* whole = series_with(kept_);
        if (whole != nullptr && std::ssize(kept_) == expected_.grid->components()) {
            return;
        }
        for (const std::string& column : names_at(table_, kept_)) {
            if (const std::string plain = plain_name(column);
                (plain == "x" || plain == "y" || plain == "z") &&
                std::ranges::count(expected_.grid->names, column) == 0) {
                throw BadInput(fmt::format(
                    "{}: the column '{}' holds coordinates; give only the values, in the grid's "
                    "order",
                    place_, excerpt(column)));
            }
        }
    }

    /// Keeps the series that has all the columns, or else the one that has the right number.
    bool follow_series() {
        const NameSeries* chosen = series_with(kept_);
        if (chosen == nullptr && !fits(kept_)) {
            for (const NameSeries& series : series_) {
                if (!fits(series.places)) {
                    continue;
                }
                if (chosen == nullptr) {
                    chosen = &series;
                } else if (!chosen->affix.empty() && series.places != chosen->places) {
                    throw BadInput(
                        fmt::format("{}: the columns {} or {} may be the unknowns; keep one set",
                                    place_, format_names(names_at(table_, chosen->places)),
                                    format_names(names_at(table_, series.places))));
                }
            }
        }
        if (chosen == nullptr) {
            return false;
        }
        kept_ = chosen->places;
        if (!std::ranges::is_sorted(kept_)) {
            notice(fmt::format("{}: the values are read by their names, in the order {}", place_,
                               format_names(names_at(table_, kept_))));
        }
        return true;
    }

    /// Words without a header are taken for labels only if the rest has the right size.
    void refuse_faults() const {
        if (table_.columns.empty()) {
            return;
        }
        const bool has_labels =
            !table_.names.empty() || fits(kept_) || table_.rows() == expected_.columns;
        const Table::Column* first = nullptr;
        for (const Index place : has_labels ? kept_ : all_places(table_.width())) {
            const Table::Column& column = table_.columns[place];
            if (column.fault_line > 0 &&
                (first == nullptr || column.fault_line < first->fault_line)) {
                first = &column;
            }
        }
        if (first != nullptr) {
            throw BadInput(first->fault);
        }
    }

    void report_skipped() {
        Places skipped = places_without(all_places(table_.width()), kept_);
        const Numbering numbering = table_.numbering();
        if (!skipped.empty() && skipped[0] == 0 && numbering != Numbering::none) {
            // The rows of one state must be in order, and all there.
            if (expected_.columns == 0 &&
                numbering < (fits(kept_) ? Numbering::increasing : Numbering::consecutive)) {
                throw BadInput(name_ +
                               ": the first column numbers the rows out of order or with gaps; "
                               "sort them, or remove that column");
            }
            if (table_.names.empty() || is_label_name(table_.names[0]) ||
                (numbering == Numbering::consecutive && table_.rows() > 1)) {
                skipped.erase(skipped.begin());
            }
        }
        // The labels of rows are spoken of later.
        if (!table_.row_names.empty() && !skipped.empty() && table_.holds_words(skipped[0])) {
            skipped.erase(skipped.begin());
        }
        if (!skipped.empty()) {
            notice(fmt::format(
                "{}: skipped {}, which {} not among the unknowns", place_,
                table_.names.empty() ? "the last column" : format_names(names_at(table_, skipped)),
                skipped.size() == 1 ? "is" : "are"));
        }
    }

    void keep_columns() {
        table_.columns.clear();
        if (std::ssize(kept_) == table_.width() && std::ranges::is_sorted(kept_)) {
            return;
        }
        Vector values;
        values.reserve(table_.rows() * kept_.size());
        for (Index row = 0; row < table_.rows(); ++row) {
            for (const Index column : kept_) {
                values.push_back(table_.array.values[row * table_.width() + column]);
            }
        }
        table_.array.values = std::move(values);
        table_.array.shape.back() = std::ssize(kept_);
        if (!table_.names.empty()) {
            table_.names = names_at(table_, kept_);
        }
    }

    [[nodiscard]] std::optional<NameSeries> row_series() const {
        for (NameSeries& series : find_series(table_.row_names, expected_.grid)) {
            if (std::ssize(series.places) == table_.rows()) {
                return std::move(series);
            }
        }
        return std::nullopt;
    }

    /// As in "y = 1.5" above "x = 0.25".
    [[nodiscard]] bool rows_are_unknowns() const {
        if (table_.row_names.empty() || table_.array.shape.size() != 2 || table_.rows() == 1 ||
            (table_.width() > 1 && series_with(kept_) != nullptr &&
             series_with(kept_)->affix.empty() && table_.fits(expected_))) {
            return false;
        }
        if (table_.width() == 1) {
            return expected_.columns != 1;
        }
        const std::optional<NameSeries> series = row_series();
        if (!series || series->kind != NameSeries::Kind::numbers) {
            return series.has_value();
        }
        const bool may_be = table_.rows() == expected_.columns;
        if (may_be && table_.fits(expected_) && series->affix.empty()) {
            throw BadInput(fmt::format(
                "{}: {} may name the unknowns or whole states; give a row for each state, under a "
                "header x1, x2, ...",
                name_, format_names(table_.row_names)));
        }
        return may_be && !table_.fits(expected_);
    }

    void order_rows() {
        if (table_.row_names.empty()) {
            return;
        }
        for (const std::string& label : table_.row_names) {
            if (const std::string plain = plain_name(label);
                plain == "total" || plain == "sum" || plain == "mean" || plain == "average") {
                throw BadInput(fmt::format("{}: the row '{}' sums up the others; remove it", name_,
                                           excerpt(label)));
            }
        }
        const std::optional<NameSeries> series = row_series();
        if (expected_.columns == 0 && series && !std::ranges::is_sorted(series->places)) {
            throw BadInput(fmt::format("{}: the rows {} are out of order; sort them", name_,
                                       format_names(table_.row_names)));
        }
        notice(fmt::format("{}: took {} for the labels of rows", name_,
                           format_names(table_.row_names)));
    }

    /// Columns whose names settle nothing stay in their order, unless the names speak against it.
    void report_unmatched() {
        const auto is_disordered = [](const NameSeries& series) {
            return !std::ranges::is_sorted(series.places);
        };
        const bool has_components = expected_.grid != nullptr && expected_.grid->components() > 1;
        if (!table_.fits(expected_) || (expected_.grid != nullptr && !has_components)) {
            return;
        }
        if (std::ranges::any_of(series_, is_disordered)) {
            throw BadInput(fmt::format(
                "{}: the order of the columns {} is unclear; name them x1, x2, ..., or put them in "
                "the unknowns' order and remove the header",
                place_, format_names(table_.names)));
        }
        if (table_.width() > 1 && !table_.names.empty()) {
            notice(fmt::format(
                "{}: {} are not {}, so the values are read in the order given", place_,
                format_names(table_.names),
                has_components ? format_names(expected_.grid->names) : "x, y, z or x1, x2, ..."));
        }
    }

    Table& table_;
    const std::string& name_;
    const std::string place_;
    const Expected expected_;
    const std::vector<NameSeries> series_;
    Places kept_;
};

}  // namespace

void select_unknowns(Table& table, const std::string& name, Expected expected) {
    ColumnSelector(table, name, expected).select();
}

}  // namespace phisd::host
