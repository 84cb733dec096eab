"""Formulas as people type them, turned into steps of arithmetic. Nothing else can be expressed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from hecon_nb import limits
from hecon_nb.errors import InputError, quoted, suggestion
from hecon_nb.intake import numbers
from hecon_nb.intake.text import tidy
from hecon_nb.methods.formula import FOLDS, FUNCTIONS, OPERATORS, Call, Formula, Lookup, Step
from hecon_nb.methods.markov_model import strategy_flag

MOST_CHARACTERS = 2_000
MOST_NESTING = 40

NAME = re.compile(r"[^\W\d]\w*(?:\.\w+)*")
WORDS = ("and", "or", "not")
TRUTHS = {"true": 1.0, "false": 0.0}
_SIGNS = str.maketrans("−–×·÷“”‘’", "--**/\"\"''") | {ord("≤"): "<=", ord("≥"): ">=", ord("≠"): "!="}
_ALIASES = {"**": "^", "=": "==", "<>": "!=", ";": ","}
_EXPONENT = r"(?:[eE][-+]?[0-9]+)?(?: ?%)?"
_NUMBER = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+){_EXPONENT}")
_NUMBER_WITH_COMMAS = re.compile(rf"(?:[0-9]+(?:[.,][0-9]+)*\.?|\.[0-9]+){_EXPONENT}")
_SYMBOL = re.compile(r"\*\*|[<>=!]=|<>|[-+*/^<>=(),;]")
_TEXT = re.compile(r"'[^']*'|\"[^\"]*\"")
# 30.000 and 2.500 are seldom thirty and two and a half, but 1.000 is a common utility.
_LOOKS_GROUPED = re.compile(r"(?!1\.)\d+\.\d00")
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_LOOKUPS = ("lookup", "interpolate")


@dataclass(frozen=True)
class _Token:
    kind: str  # number, name, text, symbol or end
    text: str
    start: int


def parse(
    value: object, tables: Mapping[str, Lookup] | None = None, decimal: str | None = None, *, amount: bool = False
) -> Formula:
    """A number or a formula. `decimal` and `amount` say when a number such as 1.500 must be queried."""
    if value is None or isinstance(value, (dict, list)):
        raise InputError("a number or a formula is needed here.")
    if not isinstance(value, str):
        number = _number(value, decimal, amount)
        return Formula(f"{number:.15g}", (number,))
    limits.at_most(len(value), MOST_CHARACTERS, "characters in a formula")
    text = tidy(value)  # As names are, so that an accent typed either way still matches.
    if re.fullmatch(r"\([\d., ]+\)", text):
        raise InputError(f"{quoted(text)} can be read two ways. Write it with a minus sign, or without brackets.")
    source = text.translate(_SIGNS).removeprefix("=")
    try:
        steps = _Parser(source, tables or {}, decimal, amount and numbers.written(text) is not None).formula()
    except InputError as error:
        # What is no formula may still be one number, such as "DKK 1 500". "5 -" is rather a formula cut short.
        if numbers.written(text) is None or re.search(r"(?<![.,])-$", source):
            raise InputError(f"{quoted(text)}: {error}") from None
        steps = (_number(text, decimal, amount),)
    return Formula(text, steps)


def _number(value: object, decimal: str | None, amount: bool) -> float:
    if isinstance(value, str) and value.isascii() and value.isdigit() and len(value) < 16:
        return float(value)
    try:
        return numbers.setting(value, decimal, amount=amount or bool(_LOOKS_GROUPED.fullmatch(str(value))))
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{error}.") from None


def _tokens(text: str) -> Iterator[_Token]:
    at, previous = 0, _Token("end", "", 0)
    brackets: list[bool] = []  # For each open bracket, whether it is within a function's arguments.
    while at < len(text):
        if text[at] == " ":
            at += 1
            continue
        within_call = bool(brackets) and brackets[-1]
        number = _NUMBER if within_call and ";" not in text else _NUMBER_WITH_COMMAS
        patterns = (("number", number), ("name", NAME), ("text", _TEXT), ("symbol", _SYMBOL))
        kind, found = next(((kind, found) for kind, p in patterns if (found := p.match(text, at))), ("", None))
        if found is None:
            raise InputError(f"{quoted(text[at])} has no meaning in a formula. Use numbers, names and + - * / ^ ( ).")
        if found[0] == "," and ";" in text:
            raise InputError("it has both commas and semicolons between arguments. Use one of them.")
        if found[0] == "(":
            brackets.append(within_call or previous.kind == "name")
        elif found[0] == ")":
            brackets = brackets[:-1]
        is_word = found[0].lower() in WORDS
        word = found[0].lower() if is_word else _ALIASES.get(found[0], found[0])
        yield (previous := _Token("symbol" if is_word else kind, word, at))
        at = found.end()
    yield _Token("end", "", at)


class _Parser:
    """Recursive descent, from the loosest operator to the tightest. The steps come out in postfix order."""

    def __init__(self, text: str, tables: Mapping[str, Lookup], decimal: str | None, amount: bool) -> None:
        self.text, self.tables, self.decimal, self.amount = text, tables, decimal, amount
        self.tokens = _tokens(text)
        self.next = next(self.tokens)
        self.steps: list[Step] = []
        self.depth = 0

    def formula(self) -> tuple[Step, ...]:
        self.expression()
        if self.next.kind != "end":
            raise self.unexpected("an operator such as + or *")
        return tuple(self.steps)

    def take(self) -> _Token:
        token, self.next = self.next, next(self.tokens, self.next)
        return token

    def accept(self, *symbols: str) -> str | None:
        return self.take().text if self.next.kind == "symbol" and self.next.text in symbols else None

    def expect(self, symbol: str) -> None:
        if not self.accept(symbol):
            raise self.unexpected(quoted(symbol))

    def unexpected(self, wanted: str) -> InputError:
        place = "at the end" if self.next.kind == "end" else f"before {quoted(self.text[self.next.start :], 20)}"
        return InputError(f"{wanted} is needed {place}. Correct the formula.")

    def apply(self, operator: str, arguments: int = 2) -> None:
        self.steps.append(Call(OPERATORS[operator], arguments))

    def expression(self) -> None:
        self.depth += 1
        limits.at_most(self.depth, MOST_NESTING, "levels of brackets")
        self.conjunction()
        while self.accept("or"):
            self.conjunction()
            self.apply("or")
        self.depth -= 1

    def conjunction(self) -> None:
        self.comparison()
        while self.accept("and"):
            self.comparison()
            self.apply("and")

    def comparison(self) -> None:
        negated = self.accept("not")
        self.sum()
        if operator := self.accept(*_COMPARISONS):
            start = len(self.steps)
            self.sum()
            middle = self.steps[start:]
            self.apply(operator)
            if following := self.accept(*_COMPARISONS):
                self.range_end(operator, middle, following)
        if negated:
            self.apply("not", 1)

    def range_end(self, first: str, middle: list[Step], second: str) -> None:
        """The rest of a range such as 2 < cycle <= 5. Its middle is repeated, so nested ranges could double forever."""
        limits.at_most(len(self.steps) + len(middle), 2 * MOST_CHARACTERS, "terms in a formula")
        self.steps += middle
        self.sum()
        if first[0] + second[0] not in {"<<", ">>"} or self.accept(*_COMPARISONS):
            raise InputError("comparisons can be chained only as a range, such as 2 < x <= 5. Join them with `and`.")
        self.apply(second)
        self.apply("and")

    def sum(self) -> None:
        self.product()
        while operator := self.accept("+", "-"):
            self.product()
            self.apply(operator)

    def product(self) -> None:
        self.power()
        while operator := self.accept("*", "/"):
            self.power()
            self.apply(operator)

    def power(self, exponent: bool = False) -> None:
        negative = False
        while sign := self.accept("+", "-"):
            negative ^= sign == "-"
        self.atom()
        if self.accept("^"):
            if exponent:
                raise InputError("a ^ b ^ c can be read two ways. Add brackets.")
            self.power(exponent=True)
            self.apply("^")
        if negative:
            self.apply("negative", 1)

    def atom(self) -> None:
        if self.next.kind == "number":
            self.steps.append(_number(self.take().text, self.decimal, self.amount))
        elif self.next.kind == "name":
            name = self.take().text
            if self.accept("("):
                self.call(name)
            elif name == "strategy":
                self.strategy()
            else:
                self.steps.append(TRUTHS.get(name.lower(), name))
        elif self.accept("("):
            self.expression()
            self.expect(")")
        else:
            raise self.unexpected("a number or a name")

    def strategy(self) -> None:
        operator = self.accept("==", "!=")
        if not operator or self.next.kind != "text":
            raise InputError('compare `strategy` with a name in quotes, as in where(strategy == "New", 0.5, 1).')
        self.steps.append(strategy_flag(self.take().text[1:-1]))
        if operator == "!=":
            self.apply("not", 1)
        if self.accept("+", "-", "*", "/", "^"):
            raise InputError('put the comparison in brackets, as in (strategy == "New") * price.')

    def call(self, written: str) -> None:
        name = written.lower()
        if name in _LOOKUPS:
            self.lookup(name)
        elif name in FOLDS:
            self.fold(name)
        elif name in FUNCTIONS:
            function, counts = FUNCTIONS[name]
            count = self.arguments(name, min(counts))
            if count not in counts:
                wanted = " or ".join(map(str, counts))
                raise InputError(f"{name} takes {wanted} arguments, not {count}. Write its numbers without commas.")
            self.steps.append(Call(function, count))
        else:
            hint = suggestion(name, [*FUNCTIONS, *FOLDS, *_LOOKUPS])
            raise InputError(f"there is no function {quoted(written)}; a formula is arithmetic, not a program. {hint}")

    def fold(self, name: str) -> None:
        if self.arguments(name, 2, Call(FOLDS[name], 2)) < 2:
            raise InputError(f"{name} takes two or more arguments. Add one.")

    def arguments(self, name: str, least: int, between: Call | None = None) -> int:
        self.expression()
        count, tight = 1, False
        while self.next.text == ",":
            comma = self.take().start
            tight |= bool(re.fullmatch(r"\d,\d", self.text[comma - 1 : comma + 2]))
            self.expression()
            self.steps += [between] if between else []
            count += 1
        self.expect(")")
        if tight and count > least:
            raise InputError(
                f"a comma between digits in {name}(...) can be read two ways. Write numbers without commas, and put "
                "a space after each comma."
            )
        return count

    def lookup(self, function: str) -> None:
        name = self.take().text.strip("'\"")
        if name not in self.tables:
            raise InputError(f"there is no table {quoted(name)} under `tables`. {suggestion(name, self.tables)}")
        self.expect(",")
        self.expression()
        self.expect(")")
        table = self.tables[name]
        self.steps.append(Call(table.step if function == "lookup" else table.line, 1))
