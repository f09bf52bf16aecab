// Recursive descent over
//     items      = item { , item } | item { for name in range | if comparison }
//     item       = comparison [ if comparison else item | ? sum : item ]
//     comparison = range [ (< | <= | > | >= | == | !=) range ]
//     range      = [ sum ] : [ sum ] [ : [ sum ] ] | sum
//     sum        = product { (+ | -) product }
//     product    = factor { [ * | / | % | // | @ ] factor }
//     factor     = (+ | -) factor | atom [ .name() ] [ ^ factor | superscript ]
//     atom       = number | name | name bracket | bracket | √ atom
//     bracket    = ( items ) | [ items ] | { items }
#include "syntax.hpp"

#include <phisd/formula/parser.hpp>

#include "cursor.hpp"
#include "loops.hpp"

#include <fmt/format.h>
#include <phisd/text/words.hpp>

#include <algorithm>
#include <utility>

namespace phisd::formula {

namespace {

class Grammar : Cursor {
public:
    explicit Grammar(const Source& source) : Cursor(source) {}

    Tree read(bool several) && {
        tree_.dialect.counts_from_one = std::ranges::any_of(tokens_, is_dotted);
        at_ = read_rate(tokens_, tree_);
        tree_.rates = at_ > 0;
        at_ = tree_.rates ? at_ : read_heading(tokens_, tree_);
        const std::size_t place = peek().place;
        std::vector<Syntax> formulas = tree_.rates ? rates()
                                       : several   ? items()
                                                   : std::vector<Syntax>();
        tree_.root = formulas.empty() ? item() : list(place, 0, std::move(formulas));
        if (take(";") && peek().kind != Token::end) {
            fail("nothing can follow the semicolon; give one formula, and each constant with -P");
        }
        if (peek().kind != Token::end) {
            unexpected();
        }
        Dialect& dialect = tree_.dialect;
        if (dialect.mathematica) {
            dialect.counts_from_one = true;
            tree_.remarks.clear();  // Each reading that they tell of is Mathematica's.
        }
        // Others write ** too, but Python alone has it together with slices, % or //.
        dialect.python |= sliced_or_divided_ && !dialect.counts_from_one &&
                          std::ranges::count(tokens_, "**", &Token::typed) > 0;
        return std::move(tree_);
    }

private:
    /// A sign of MATLAB or Julia. The point in 2.*x belongs to the number.
    static bool is_dotted(const Token& token) {
        return token.kind == Token::symbol && token.typed.size() > 1 && token.typed[0] == '.';
    }

    static bool is_row(const Syntax& s) { return s.kind == Syntax::list && s.parts.size() > 1; }

    static Syntax list(std::size_t place, char bracket, std::vector<Syntax> parts) {
        return {
            .kind = Syntax::list, .place = place, .parts = std::move(parts), .bracket = bracket};
    }

    static Syntax linked(Syntax part, std::string_view link, std::size_t place) {
        part.link = link;
        part.link_place = place;
        return part;
    }

    static Syntax single(Syntax chain) {
        return chain.parts.size() == 1 ? std::move(chain.parts[0]) : std::move(chain);
    }

    template <class... Parts>
    static Syntax call(std::string_view name, std::size_t place, Parts... parts) {
        Syntax made = node(Syntax::call, place, name, std::move(parts)...);
        made.module = "other";  // No constant of the user's can hide it.
        made.function = find_function({}, name, '(', sizeof...(parts));
        return made;
    }

    Syntax deeper(Syntax (Grammar::*rule)()) {
        if (depth_++ > deepest_nesting) {
            fail(fmt::format("the formula is nested more than {} deep", deepest_nesting));
        }
        Syntax read = (this->*rule)();
        --depth_;
        return read;
    }

    std::vector<Syntax> rates() {
        std::vector<Syntax> parts;
        for (bool more = true; more;) {
            parts.push_back(item());
            const std::size_t mark = sees({",", ";"}) ? 1 : 0;
            const std::size_t length = read_rate(std::span(tokens_).subspan(at_ + mark), tree_);
            more = length > 0;
            at_ += more ? mark + length : 0;
        }
        return parts;
    }

    /// Within square brackets, semicolons may stand for all the commas.
    std::vector<Syntax> items(Syntax (Grammar::*rule)() = &Grammar::item) {
        std::vector<Syntax> parts;
        parts.push_back((this->*rule)());
        if (peek().is("for")) {
            parts[0] = nest(source_, clauses(), std::move(parts[0]));
            return parts;
        }
        const std::string_view mark = in_row_ && peek().is(";") ? ";" : ",";
        while (take(mark) && !sees({")", "]", "}"})) {
            parts.push_back((this->*rule)());
        }
        return parts;
    }

    std::vector<Syntax> clauses() {
        std::vector<Syntax> found;
        while (sees({"for", "if", ","})) {
            const Token& word = take();
            found.push_back(word.is("if") ? node(Syntax::filter, word.place, {}, comparison())
                                          : index_and_range());
        }
        return found;
    }

    [[nodiscard]] bool sees_index() const {
        return peek().kind == Token::name &&
               (peek(1).is("in") || peek(1).is("=") || peek(1).is("∈"));
    }

    Syntax index_and_range() {
        if (!sees_index()) {
            fail("an index and its range should come here, as in: for i in 1:n");
        }
        const Token& index = take();
        take();
        Syntax values = range();
        tree_.dialect.counts_from_one |= values.kind == Syntax::range;
        return node(Syntax::loop, index.place, index.text, std::move(values));
    }

    /// An argument of a sum or a product.
    Syntax loop_argument() {
        if (peek().kind == Token::name && peek(1).is("->")) {
            const Token& index = take();
            take();
            tree_.dialect.counts_from_one = true;
            return node(Syntax::loop, index.place, index.text, Syntax{.place = index.place},
                        item());
        }
        return sees_index() ? index_and_range() : item();
    }

    Syntax item() {
        Syntax first = comparison();
        const std::size_t place = peek().place;
        if (take("if")) {
            Syntax condition = comparison();
            expect("else");
            return call("where", place, std::move(condition), std::move(first),
                        deeper(&Grammar::item));
        }
        if (take("?")) {
            Syntax then = sum();
            expect(":");
            return call("where", place, std::move(first), std::move(then), deeper(&Grammar::item));
        }
        return first;
    }

    [[nodiscard]] bool sees_comparison() const { return sees({"<", "<=", ">", ">=", "==", "!="}); }

    Syntax comparison() {
        Syntax left = range();
        if (!sees_comparison()) {
            return left;
        }
        const Token& sign = take();
        Syntax right = linked(range(), sign.text, sign.place);
        if (sees_comparison()) {
            fail("MATLAB and Python read a < b < c differently; write (a < b)*(b < c)");
        }
        return node(Syntax::comparison, sign.place, {}, std::move(left), std::move(right));
    }

    Syntax range() {
        Syntax found = node(Syntax::range, peek().place, {});
        do {
            const bool omitted = peek().is(":") || (!found.parts.empty() && sees({"]", ")"}));
            found.parts.push_back(omitted ? Syntax{.place = peek().place} : sum());
            found.text = found.text.empty() && sees({":", "..", ";;"}) ? peek().text : found.text;
        } while (!found.text.empty() && found.parts.size() < 3 && take(found.text));
        if (found.text == ";;" && found.parts.size() == 3) {
            std::swap(found.parts[1], found.parts[2]);
        }
        const auto omitted = std::ranges::count(found.parts, Syntax::omitted, &Syntax::kind);
        tree_.dialect.python |= omitted > 0 && omitted < std::ssize(found.parts);
        return single(std::move(found));
    }

    Syntax sum() {
        Syntax found = node(Syntax::sum, peek().place, {});
        found.parts.push_back(linked(product(), "+", found.place));
        while (sees({"+", "-"})) {
            if (in_row_ && peek().spaced && !peek(1).spaced) {
                fail(
                    "MATLAB and Julia begin a new entry here; put a comma before the sign, or a "
                    "space after it");
            }
            const Token& sign = take();
            found.parts.push_back(linked(product(), sign.text, sign.place));
        }
        return single(std::move(found));
    }

    Syntax product() {
        Syntax found = node(Syntax::product, peek().place, {});
        found.parts.push_back(deeper(&Grammar::factor));
        while (true) {
            const Token& next = peek();
            const bool written = sees({"*", "/", "%", "//", "@", "·", "×"});
            if (!written && !sees_factor()) {
                return single(std::move(found));
            }
            sliced_or_divided_ |= sees({"%", "//"});
            tree_.has_inner_product |= next.is("@");
            if (written) {
                take();
            } else {
                check_juxtaposition(found.parts);
            }
            found.parts.push_back(
                linked(deeper(&Grammar::factor), written ? next.text : "*", next.place));
        }
    }

    [[nodiscard]] bool sees_factor() const {
        return !peek().starts_line &&
               (sees({"(", "√"}) || (peek().kind == Token::name && !sees({"for", "if", "else"})));
    }

    /// Julia binds 2x tighter than / and ^, and Mathematica does not. Only Mathematica has 2 x.
    void check_juxtaposition(std::span<const Syntax> before) {
        const bool divides =
            before.size() > 1 &&
            (before.back().link == "/" || before.back().link == "%" || before.back().link == "//");
        if (tokens_[at_ - 1].kind == Token::number && sees({"e", "E"}) && !peek(1).spaced &&
            (peek(1).is("-") || peek(1).is("+")) && peek(2).kind == Token::number) {
            fail("this could be the number's exponent; leave out the space, or write *");
        }
        if (peek().spaced && in_row_) {
            fail("put a comma between the entries of a list, and write * to multiply");
        }
        if (!peek().spaced && divides) {
            fail("Julia reads a/2x as a/(2*x), and Mathematica as (a/2)*x; write * and brackets");
        }
        if (!peek().spaced && open_ended_ == at_) {
            fail("this could be part of the power or root before it; write * or brackets");
        }
        if (divides) {
            remark(peek().place, "a/b c was read as (a/b)*c; write a/(b*c) to divide by both");
        }
    }

    Syntax factor() {
        const std::size_t place = peek().place;
        if (take("-")) {
            return node(Syntax::negation, place, {}, deeper(&Grammar::factor));
        }
        return take("+") ? deeper(&Grammar::factor) : raised();
    }

    Syntax raised() {
        Syntax base = atom();
        if (peek().is(".") && peek(1).kind == Token::name && peek(2).is("(") && peek(3).is(")")) {
            base = call(peek(1).text, peek(1).place, std::move(base));
            tree_.dialect.python = true;
            at_ += 4;
        }
        const Token& sign = peek();
        if (sign.kind == Token::superscript) {
            return node(Syntax::exponentiation, sign.place, {}, std::move(base),
                        Syntax{.kind = Syntax::number, .place = sign.place, .value = take().value});
        }
        if (!take("^")) {
            return base;
        }
        Syntax exponent = deeper(&Grammar::factor);
        if (open_ended_ == at_ && last_power_ != nullptr) {
            check_tower(sign, *last_power_);
        }
        open_ended_ = at_;
        last_power_ = &sign;
        return node(Syntax::exponentiation, sign.place, {}, std::move(base), std::move(exponent));
    }

    void check_tower(const Token& first, const Token& second) {
        if (is_dotted(first) || is_dotted(second) || tree_.dialect.matlab) {
            source_.fail(second.place,
                         "MATLAB reads a^b^c as (a^b)^c, and Julia as a^(b^c); write the brackets");
        }
        if (first.typed == "^") {
            remark(second.place, "a^b^c was read as a^(b^c); for MATLAB's meaning write (a^b)^c");
        }
    }

    Syntax atom() {
        const Token& token = peek();
        if (sees({"(", "[", "{"})) {
            std::vector<Syntax> parts = bracket(token.is("["));
            if (!token.is("(") && parts.size() > 1 && std::ranges::all_of(parts, is_row)) {
                source_.fail(token.place,
                             "matrices are not read; give each row as a list of its own");
            }
            const bool groups = token.is("(") && parts.size() == 1;
            return groups ? std::move(parts[0])
                          : list(token.place, token.text[0], std::move(parts));
        }
        if (take("√")) {
            Syntax root = call("sqrt", token.place, deeper(&Grammar::atom));
            open_ended_ = tokens_[at_ - 1].is(")") ? 0 : at_;
            last_power_ = nullptr;
            return root;
        }
        if (token.kind == Token::number) {
            return {.kind = Syntax::number, .place = token.place, .value = take().value};
        }
        if (token.kind != Token::name) {
            fail(token.kind == Token::end ? "the formula ends where a number or a name should come"
                                          : "a number, a name or '(' should come here");
        }
        return named();
    }

    Syntax named() {
        Syntax found = node(Syntax::name, peek().place, peek().text);
        if (take(); peek().is(".") && !known_module(found.text).empty()) {
            found.module = known_module(found.text);
            tree_.dialect.python |= found.module != "other";
            while (peek().is(".") && peek(1).kind == Token::name) {
                take();
                found.text = take().text;
            }
        }
        tree_.dialect.counts_from_one |= found.text == "end" || found.text == "begin";
        tree_.dialect.mathematica |= found.text == "Pi";
        if (found.text.size() > 1 && found.text.ends_with('_') && !peek().spaced &&
            sees({"{", "("})) {
            found.text.remove_suffix(1);
            found.bracket = Syntax::subscript;
        } else if (peek().is("[") && !(peek().spaced && in_row_)) {
            const bool doubled = peek(1).is("[") && !is_function(found.text);
            found.bracket = doubled ? Syntax::double_bracket : '[';
        } else if (peek().is("(") &&
                   (!peek().spaced || peek(2).is(")") || is_function(found.text))) {
            found.bracket = '(';
        } else {
            return found;
        }
        found.kind = Syntax::call;
        read_arguments(found);
        return found;
    }

    void read_arguments(Syntax& call) {
        const Function* unary = find_function({}, call.text, '(', 1);
        const bool may_loop = call.text == "Table" ||
                              (unary != nullptr && (unary->name == "sum" || unary->name == "prod"));
        if (call.bracket == Syntax::double_bracket) {
            const std::size_t outer = take().place;
            call.parts = bracket(false);
            close(outer, "]");
        } else {
            call.parts = bracket(false, may_loop ? &Grammar::loop_argument : &Grammar::item);
        }
        if (may_loop) {
            gather_loops(source_, call.parts);
        }
        if (call.bracket != Syntax::subscript) {
            call.function =
                find_function(call.module, call.text, call.bracket, std::ssize(call.parts));
        }
        sliced_or_divided_ |= call.bracket == '[' && call.parts[0].kind == Syntax::range;
        Dialect& dialect = tree_.dialect;
        dialect.mathematica |=
            call.bracket == Syntax::double_bracket ||
            (call.bracket == '[' && call.function != nullptr && call.text != lower_case(call.text));
        dialect.python |= call.text == "len" ||
                          (call.function != nullptr && call.function->kind == Function::range);
        dialect.counts_from_one |=
            call.text == "length" || call.text == "eachindex" || call.text == "mod1";
    }

    /// In a `row`, MATLAB and Julia part the entries at blanks.
    std::vector<Syntax> bracket(bool row, Syntax (Grammar::*rule)() = &Grammar::item) {
        const Token& opening = take();
        const bool outer = std::exchange(in_row_, row);
        std::vector<Syntax> parts = items(rule);
        if (in_row_ && sees({",", ";"})) {
            fail("a list has commas or semicolons between its entries; matrices are not read");
        }
        close(opening.place, opening.is("(") ? ")" : opening.is("[") ? "]" : "}");
        in_row_ = outer;
        return parts;
    }

    /// Once for each kind.
    void remark(std::size_t place, const std::string& words) {
        if (std::ranges::count(tree_.remarks, words, &Remark::words) == 0) {
            tree_.remarks.push_back({place, words});
        }
    }

    int depth_ = 0;
    bool in_row_ = false;
    bool sliced_or_divided_ = false;
    std::size_t open_ended_ = 0;         ///< The token after the last exponent or root.
    const Token* last_power_ = nullptr;  ///< That exponent's sign.
    Tree tree_;
};

}  // namespace

Tree read_tree(const Source& source, bool several) { return Grammar(source).read(several); }

}  // namespace phisd::formula
