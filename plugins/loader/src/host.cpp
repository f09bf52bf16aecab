#include "host.hpp"

#include "active_call.hpp"
#include "descriptor.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <utility>

namespace phisd::loader {

struct Host::Callbacks {
    static Host& host(void* context) { return *static_cast<Host*>(context); }

    static void message(void* context, std::int32_t level, const char* text) {
        Host& self = host(context);
        self.answer([&] {
            if (text != nullptr && level == PHISD_MESSAGE_REASON) {
                self.reason_ = text;
            } else if (text != nullptr && self.environment_.notice) {
                self.environment_.notice(self.name_, text);
            }
            return PHISD_OK;
        });
    }

    static const phisd_value* parameter(void* context, const char* name) {
        for (const phisd_value& value : host(context).raw_values_) {
            if (name != nullptr && std::string_view(name) == value.name) {
                return &value;
            }
        }
        return nullptr;
    }

    static const phisd_value* parameter_at(void* context, Index position) {
        const auto& values = host(context).raw_values_;
        return position >= 0 && position < std::ssize(values) ? &values[position] : nullptr;
    }

    static void parallel_for(void* context, Index count, phisd_task run, void* data) {
        Host& self = host(context);
        const ActiveCall* caller = ActiveCall::current();
        auto marked = [&](Index task, std::int32_t worker) {
            const ActiveCall active(self.label_.c_str(),
                                    caller != nullptr ? caller->call : "a task");
            run(data, task, worker);
        };
        const ThreadPool::Task trampoline = [](void* body, Index task,
                                               std::int32_t worker) noexcept {
            (*static_cast<decltype(marked)*>(body))(task, worker);
        };
        try {
            self.pool()->run(count, trampoline, &marked);
        } catch (...) {  // The system had no thread to give.
            self.kept_ = std::current_exception();
        }
    }

    static phisd_status communicator(void* context, Index* handle) {
        *handle = host(context).environment_.communicator.value_or(0);
        return PHISD_OK;
    }

    static phisd_status replace_default(void* context, const char* name, const char* text) {
        return host(context).answer([&] {
            if (name == nullptr || text == nullptr) {
                return PHISD_FAILED;
            }
            host(context).environment_.replace_default(name, text);
            return PHISD_OK;
        });
    }

    static const void* extension(void* context, const char* name, std::uint32_t revision) {
        static constexpr phisd_mpi mpi{sizeof mpi, communicator};
        static constexpr phisd_defaults defaults{sizeof defaults, replace_default};
        if (name == nullptr || revision != 1) {
            return nullptr;
        }
        if (std::string_view(name) == PHISD_MPI) {
            return host(context).environment_.communicator ? &mpi : nullptr;
        }
        if (std::string_view(name) == PHISD_DEFAULTS) {
            return host(context).environment_.replace_default ? &defaults : nullptr;
        }
        return host(context).find_table(name);
    }
};

namespace {

std::string failure_in_words(phisd_status status) {
    switch (status) {
        case PHISD_FAILED:
            return "failed";
        case PHISD_OUTSIDE_DOMAIN:
            return "was outside its domain";
        default:
            return fmt::format("returned the unexpected status {}", status);
    }
}

}  // namespace

Host::Host(const Descriptor& descriptor, const Settings& given, Environment environment)
    : name_(descriptor.name),
      label_(loader::label(descriptor)),
      environment_(std::move(environment)),
      values_(read_settings(descriptor, given)) {
    if (!environment_.pool) {
        environment_.pool = std::make_shared<ThreadPool>(1);
    }
    for (const Value& value : values_) {
        raw_values_.push_back({sizeof(phisd_value), value.given ? 1 : 0, value.name.c_str(),
                               value.text.c_str(), std::ssize(value.numbers),
                               value.numbers.data()});
    }
    raw_ = {sizeof raw_,
            PHISD_ABI_VERSION,
            this,
            pool()->threads(),
            Callbacks::message,
            Callbacks::parameter,
            Callbacks::parameter_at,
            Callbacks::parallel_for,
            Callbacks::extension};
}

phisd_status Host::decline(phisd_status status, std::string reason) {
    declined_reason_ = std::move(reason);
    return declined_status_ = status;
}

void Host::conclude(const char* call, phisd_status status) {
    const bool declined = std::exchange(declined_status_, PHISD_OK) == status;
    if (status == PHISD_OK && !kept_) {
        reason_.clear();
        return;
    }
    std::string reason = std::exchange(reason_, {});
    if (kept_) {
        std::rethrow_exception(std::exchange(kept_, nullptr));
    }
    reason = declined ? declined_reason_ : reason;
    reason.erase(reason.find_last_not_of(" \n") + 1);
    if (status == PHISD_FAILED && lower_case(reason).starts_with("out of memory")) {
        throw OutOfMemory(fmt::format("{}: {} ran {}; use fewer unknowns, or give it more memory",
                                      label_, call, reason));
    }
    if (status == PHISD_BAD_INPUT) {
        throw BadInput(reason.empty() ? fmt::format("{}: {} refused its input, and gave no reason",
                                                    label_, call)
                                      : fmt::format("{}: {}", label_, reason));
    }
    throw PluginError(fmt::format("{}: {} {}{}", label_, call, failure_in_words(status),
                                  reason.empty() ? ", and gave no reason" : ": " + reason));
}

}  // namespace phisd::loader
