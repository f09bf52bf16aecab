#include "usage.hpp"

#include <algorithm>
#include <numbers>

namespace phisd::formula {

namespace {

class Surveyor {
public:
    Surveyor(const Tree& tree, const Context& context) : context_(context) {
        found.usage.rates = tree.rates;
        for (const Token& argument : tree.arguments) {
            if (!context.defines(argument.text)) {
                found.usage.arguments.emplace_back(argument.text);
                arguments_.emplace(argument.text);
            }
        }
    }

    /// Returns whether it names something that may vary.
    bool visit(const Syntax& s) {
        if (s.kind == Syntax::name) {
            return visit_name(s);
        }
        if (s.kind == Syntax::loop) {
            const bool varies = visit(s.parts[0]);
            found.usage.loops = true;
            found.usage.takes_lists |= varies && s.parts[0].kind == Syntax::name;
            indices_.push_back(s.text);
            const bool term_varies = s.parts.size() > 1 && visit(s.parts[1]);
            indices_.pop_back();
            return varies || term_varies;
        }
        bool varies = false;
        for (const Syntax& part : s.parts) {
            varies |= visit(part);
        }
        return s.kind == Syntax::call ? visit_call(s, varies) : varies;
    }

    Survey found;

private:
    [[nodiscard]] bool is_index(std::string_view name) const {
        return std::ranges::count(indices_, name) > 0;
    }

    void note_constant(const Syntax& s) {
        if (constants_.insert(s.text).second) {
            found.constants.push_back(&s);
        }
    }

    void note_indexed(std::string_view name) {
        found.usage.names.emplace(name);
        found.usage.indexed.emplace(name);
    }

    bool visit_name(const Syntax& s) {
        if (!s.module.empty() || is_index(s.text)) {
            return false;
        }
        if (context_.defines(s.text)) {
            note_constant(s);
            return false;
        }
        if (!arguments_.contains(s.text)) {
            if (built_in_constant(s) || s.text == "end" || s.text == "begin" || s.text == "n") {
                return false;
            }
            // Any other name with a subscript is more likely a constant that was left undefined.
            const auto [stem, subscript] = split_subscript(s.text);
            const bool numbered = !subscript.empty() && subscript[0] != '0' &&
                                  subscript.find_first_not_of("0123456789") == std::string::npos;
            if ((stem == "x" || arguments_.contains(stem)) &&
                (numbered || subscript == "n" || is_index(subscript))) {
                note_indexed(stem);
                return true;
            }
        }
        found.usage.names.emplace(s.text);
        return true;
    }

    bool visit_call(const Syntax& s, bool varies) {
        if (indexes_constant(s, context_)) {
            note_constant(s);
            return varies;
        }
        if (s.function == nullptr) {
            found.usage.names.emplace(s.text);
            if (!varies && !is_function(s.text) && s.module.empty()) {
                note_indexed(s.text);
            }
            return true;
        }
        if (s.function->lists > 0 && varies) {
            const Syntax* given = s.parts.data();
            while (given->kind == Syntax::list && given->parts.size() == 1) {
                given = given->parts.data();
            }
            found.usage.takes_lists |= given->kind != Syntax::loop;
        }
        return varies && s.function->kind != Function::length;
    }

    const Context& context_;
    std::set<std::string_view> arguments_;
    std::set<std::string_view> constants_;
    std::vector<std::string_view> indices_;
};

}  // namespace

Survey survey(const Tree& tree, const Context& context) {
    Surveyor surveyor(tree, context);
    surveyor.visit(tree.root);
    surveyor.found.usage.takes_lists |= tree.has_inner_product;
    return std::move(surveyor.found);
}

std::optional<double> built_in_constant(const Syntax& name) {
    if (name.text == "pi" || name.text == "Pi" || name.text == "PI" || name.text == "M_PI") {
        return std::numbers::pi;
    }
    if (name.text == "e" || name.text == "E" || name.text == "ℯ") {
        return std::numbers::e;
    }
    return std::nullopt;
}

bool indexes_constant(const Syntax& call, const Context& context) {
    return call.module.empty() && context.defines(call.text) &&
           (call.bracket != '(' || !is_function(call.text));
}

}  // namespace phisd::formula
