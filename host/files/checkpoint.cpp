#include "files/checkpoint.hpp"

#include <fmt/format.h>

#include <cstring>

#include "files/input.hpp"

namespace phisd::host {
namespace {

using Word = std::uint64_t;

constexpr std::string_view checkpoint_magic = "PHISDCKP";
constexpr Word checkpoint_version = 1;
constexpr Index history_columns = 9;

enum class ArrayKind : Word { numbers, vectors, history };

struct ArrayEntry {
    ArrayKind kind = ArrayKind::numbers;
    std::string name;
    Word rows = 0;
    Word columns = 0;
    Word checksum = 0;
};

/// A sum of one term for each value and its place, so that the sums of an array's slices add up to
/// the whole's. The mixing is SplitMix64's, which is one to one: any one changed value shows.
template <class Values>
Word checksum_of(const Values& values, Word place = 0) {
    Word sum = 0;
    for (const auto value : values) {
        Word bits = 0;
        std::memcpy(&bits, &value, sizeof value);
        bits += ++place * 0x9E3779B97F4A7C15;
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
        sum += bits ^ bits >> 31;
    }
    return sum;
}

std::string encode_word(Word word) { return {reinterpret_cast<const char*>(&word), sizeof word}; }

std::string encode_text(const std::string& text) { return encode_word(text.size()) + text; }

Vector flatten_history(const std::vector<Record>& history) {
    Vector values;
    for (const auto& [step, residual, length, radius, eigenvalue, counts] : history) {
        values.insert(values.end(),
                      {static_cast<double>(step), residual, length, radius, eigenvalue});
        for (const Index count : {counts.gradients, counts.hessian_products, counts.metric_solves,
                                  counts.metric_builds}) {
            values.push_back(static_cast<double>(count));
        }
    }
    return values;
}

std::vector<Record> unflatten_history(const Vector& values) {
    std::vector<Record> history;
    for (Index first = 0; first + history_columns <= std::ssize(values); first += history_columns) {
        const double* row = &values[first];
        const auto whole = [&](int column) { return static_cast<Index>(row[column]); };
        history.push_back(
            {whole(0), row[1], row[2], row[3], row[4], {whole(5), whole(6), whole(7), whole(8)}});
    }
    return history;
}

/// Reads the header on construction.
class CheckpointReader {
public:
    explicit CheckpointReader(const std::filesystem::path& path)
        : name_(path.string()), file_(path) {
        read_header();
        for (Word count = take_word(); count > 0; --count) {
            const std::string key = take_text();
            texts_[key] = take_text();
        }
        for (Word count = take_word(); count > 0; --count) {
            arrays_.push_back(
                {ArrayKind{take_word()}, take_text(), take_word(), take_word(), take_word()});
        }
    }

    [[nodiscard]] const Texts& texts() const { return texts_; }

    Snapshot read_arrays(const Share& share) {
        Snapshot snapshot;
        for (const ArrayEntry& entry : arrays_) {
            if (entry.kind == ArrayKind::numbers) {
                snapshot.numbers[entry.name] = read_array(entry, {}).values;
            } else if (entry.kind == ArrayKind::vectors) {
                snapshot.vectors[entry.name] = read_array(entry, share);
            } else if (entry.kind == ArrayKind::history) {
                snapshot.history = unflatten_history(read_array(entry, {}).values);
            } else {
                read_array(entry, {});
            }
        }
        return snapshot;
    }

private:
    void require(bool condition, const char* cause) const {
        if (!condition) {
            throw BadInput(
                fmt::format("{} is damaged: {}; start again, from x.npy with --x0 if it is there",
                            name_, cause));
        }
    }

    /// Counts bytes as read. Every process meets the end of a short file here, at the same call.
    void consume(Word count) {
        require(count <= file_.size() - consumed_, "it is cut short");
        consumed_ += count;
    }

    std::string read_bytes(Word count) {
        consume(count);
        std::string bytes(count, '\0');
        require(file_.read(std::as_writable_bytes(std::span(bytes))) == count, "it is cut short");
        return bytes;
    }

    static Word decode_word(const std::string& bytes) {
        Word word = 0;
        std::memcpy(&word, bytes.data(), sizeof word);
        return word;
    }

    Word read_word() { return decode_word(read_bytes(sizeof(Word))); }

    void read_header() {
        require(read_bytes(checkpoint_magic.size()) == checkpoint_magic,
                "it does not begin as a checkpoint does");
        if (const Word version = read_word(); version != checkpoint_version) {
            throw BadInput(fmt::format(
                "{} has format version {}, and this program reads version {}; use a newer phisd",
                name_, version, checkpoint_version));
        }
        header_ = read_bytes(read_word());
        require(read_word() == checksum_of(header_), "its header's checksum is wrong");
    }

    std::string take_bytes(Word count) {
        require(count <= header_.size() - taken_, "its header is cut short");
        taken_ += count;
        return header_.substr(taken_ - count, count);
    }

    Word take_word() { return decode_word(take_bytes(sizeof(Word))); }

    std::string take_text() { return take_bytes(take_word()); }

    Columns read_array(const ArrayEntry& entry, const Share& share) {
        const Word room = file_.size() / sizeof(double);
        require(entry.rows == 0 || entry.columns <= room / entry.rows, "it is cut short");
        consume(entry.rows * entry.columns * sizeof(double));
        const Slice own = share.rows.within(static_cast<Index>(entry.rows));
        Columns columns(own.count, static_cast<Index>(entry.columns));
        Word checksum = 0;
        for (Index j = 0; entry.rows > 0 && j < static_cast<Index>(entry.columns); ++j) {
            const auto bytes = std::as_writable_bytes(columns.col(j));
            file_.skip(own.first * sizeof(double));
            require(file_.read(bytes) == bytes.size(), "it is cut short");
            file_.skip((entry.rows - own.first - own.count) * sizeof(double));
            checksum += checksum_of(columns.col(j), j * entry.rows + own.first);
        }
        require(share.sum(checksum) == entry.checksum, "an array's checksum is wrong");
        return columns;
    }

    std::string name_;
    InputFile file_;
    Word consumed_ = 0;
    std::string header_;
    std::size_t taken_ = 0;
    Texts texts_;
    std::vector<ArrayEntry> arrays_;
};

}  // namespace

bool has_checkpoint(const std::filesystem::path& folder) {
    std::error_code unreadable;
    return std::filesystem::exists(folder / checkpoint_name, unreadable);
}

void write_checkpoint(const std::filesystem::path& file, const Texts& texts,
                      const Snapshot& snapshot, const Slices& slices) {
    std::string header = encode_word(texts.size());
    for (const auto& [key, text] : texts) {
        header += encode_text(key) + encode_text(text);
    }
    std::vector<ConstBlock> arrays;
    header += encode_word(snapshot.numbers.size() + snapshot.vectors.size() + 1);
    const auto add = [&](ArrayKind kind, const std::string& name, ConstBlock block) {
        Word values = 0;
        Word checksum = 0;
        for (Index j = 0; j < block.cols; ++j) {
            slices(block.col(j), [&](In slice) {
                checksum += checksum_of(slice, values);
                values += slice.size();
            });
        }
        header += encode_word(static_cast<Word>(kind)) + encode_text(name) +
                  encode_word(block.cols > 0 ? values / block.cols : 0) + encode_word(block.cols) +
                  encode_word(checksum);
        arrays.push_back(block);
    };
    for (const auto& [name, values] : snapshot.numbers) {
        add(ArrayKind::numbers, name, values);
    }
    for (const auto& [name, columns] : snapshot.vectors) {
        add(ArrayKind::vectors, name, columns.view());
    }
    const Vector history = flatten_history(snapshot.history);
    add(ArrayKind::history, "history",
        {history.data(), history_columns, std::ssize(snapshot.history)});

    AtomicFile output(file);
    output.write(std::string(checkpoint_magic) + encode_word(checkpoint_version) +
                 encode_text(header) + encode_word(checksum_of(header)));
    for (const ConstBlock& block : arrays) {
        output.write(block, slices);
    }
    output.commit();
    sync_folder(file.parent_path());
}

Snapshot read_checkpoint_snapshot(const std::filesystem::path& file, const Share& share) {
    return CheckpointReader(file).read_arrays(share);
}

Texts read_checkpoint_texts(const std::filesystem::path& file) {
    return CheckpointReader(file).texts();
}

}  // namespace phisd::host
