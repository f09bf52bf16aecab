#include "mpi/slices.hpp"

#include <algorithm>
#include <exception>

#include "mpi/ranks.hpp"

namespace phisd::host::ranks {
namespace {

std::vector<In> lent_columns;

/// The leader's next request, on every rank: a place in `lent_columns`, or its size for "no more".
std::size_t agree_on_request(std::size_t place) { return sum(leads() ? place : 0); }

}  // namespace

void lend(const std::vector<ConstBlock>& blocks, const std::function<void()>& body) {
    for (const ConstBlock& block : blocks) {
        for (Index j = 0; j < block.cols; ++j) {
            lent_columns.push_back(block.col(j));
        }
    }
    std::exception_ptr failure;
    if (leads()) {
        try {
            body();
        } catch (...) {
            failure = std::current_exception();
        }
        agree_on_request(lent_columns.size());
    } else {
        for (std::size_t place = 0; (place = agree_on_request(0)) < lent_columns.size();) {
            send_to_leader(lent_columns[place]);
        }
    }
    lent_columns.clear();
    if (failure) {
        std::rethrow_exception(failure);
    }
}

void each_slice(In own, const std::function<void(In)>& take) {
    const auto lent = std::find_if(lent_columns.begin(), lent_columns.end(),
                                   [&](In column) { return column.data() == own.data(); });
    take(own);
    if (lent == lent_columns.end()) {
        return;
    }
    agree_on_request(lent - lent_columns.begin());
    for (Index sender = 1; sender < count(); ++sender) {
        try {
            take(receive_from(sender));
        } catch (const Error&) {
            while (++sender < count()) {  // They are all waiting to send.
                receive_from(sender);
            }
            throw;
        }
    }
}

Vector join_slices(In own) {
    Vector whole;
    for (const std::string& bytes :
         gather({reinterpret_cast<const char*>(own.data()), own.size_bytes()})) {
        const std::size_t first = whole.size();
        whole.resize(first + bytes.size() / sizeof(double));
        bytes.copy(reinterpret_cast<char*>(whole.data() + first), bytes.size());
    }
    return whole;
}

}  // namespace phisd::host::ranks
