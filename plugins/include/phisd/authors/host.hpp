// The host as a plugin sees it: parameters, messages and threads.
#pragma once

#include <phisd/authors/types.hpp>

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace phisd::plugin {

/// Cheap to copy, and valid as long as the instance.
class Host {
public:
    explicit Host(const phisd_host* raw) : raw_(raw) {}

    /// Whether the parameter has a value, the user's or a default.
    [[nodiscard]] bool has(const char* name) const { return find(name) != nullptr; }
    /// Whether the user set it.
    [[nodiscard]] bool given(const char* name) const { return has(name) && value(name).given != 0; }

    [[nodiscard]] std::string text(const char* name) const { return value(name).text; }
    [[nodiscard]] std::vector<double> reals(const char* name) const {
        const phisd_value& found = value(name);
        return {found.numbers, found.numbers + found.count};
    }
    [[nodiscard]] double real(const char* name) const {
        const phisd_value& found = value(name);
        if (found.count < 1) {
            throw std::logic_error(std::string("the parameter '") + name + "' is not a number");
        }
        return found.numbers[0];
    }
    [[nodiscard]] Index integer(const char* name) const { return static_cast<Index>(real(name)); }
    [[nodiscard]] bool boolean(const char* name) const { return real(name) != 0; }
    [[nodiscard]] std::optional<double> optional_real(const char* name) const {
        return has(name) ? std::optional(real(name)) : std::nullopt;
    }

    /// Every value, undeclared ones included.
    [[nodiscard]] std::vector<const phisd_value*> values() const {
        std::vector<const phisd_value*> all;
        while (const phisd_value* next = raw_->parameter_at(raw_->context, std::ssize(all))) {
            all.push_back(next);
        }
        return all;
    }

    void notice(const std::string& words) const {
        raw_->message(raw_->context, PHISD_MESSAGE_NOTICE, words.c_str());
    }

    /// See phisd_defaults. It does nothing if the user set the parameter.
    void replace_default(const char* name, const std::string& value) const {
        if (const auto* table = extension<phisd_defaults>(PHISD_DEFAULTS);
            table != nullptr && !given(name)) {
            table->replace(context(), name, value.c_str());
        }
    }

    [[nodiscard]] Index threads() const { return raw_->threads; }

    /// Calls `body(begin, end, worker)` on pieces of 0 to `count`, each `grain` long but the last.
    /// The pieces do not depend on the number of threads. `body` must not throw.
    template <class Body>
    void parallel_for(Index count, Index grain, const Body& body) const {
        auto piece = [&](Index task, std::int32_t worker) {
            body(task * grain, std::min(count, (task + 1) * grain), worker);
        };
        const phisd_task run = [](void* data, Index task, std::int32_t worker) {
            (*static_cast<decltype(piece)*>(data))(task, worker);
        };
        raw_->parallel_for(raw_->context, (count + grain - 1) / grain, run, &piece);
    }

    /// One of the host's tables, or null. Its functions take `context()` first.
    template <class Table>
    [[nodiscard]] const Table* extension(const char* name) const {
        return static_cast<const Table*>(raw_->extension(raw_->context, name, 1));
    }
    [[nodiscard]] void* context() const { return raw_->context; }

private:
    [[nodiscard]] const phisd_value* find(const char* name) const {
        return raw_->parameter(raw_->context, name);
    }
    [[nodiscard]] const phisd_value& value(const char* name) const {
        const phisd_value* found = find(name);
        if (found == nullptr) {
            throw std::logic_error(std::string("the parameter '") + name + "' has no value");
        }
        return *found;
    }

    const phisd_host* raw_;
};

}  // namespace phisd::plugin
