"""A study's currency, and its `[cash_flow]` table."""

from collections.abc import Iterable, Mapping

from heatfront.models import Input, InputError, Model
from heatfront.models.economics.currencies import EURO, RATES, Currency
from heatfront.models.errors import about, canonical
from heatfront.models.messages import Note
from heatfront.optimizer import Best
from heatfront.studies.common.currencies import declared_money, typed_money
from heatfront.studies.common.formatting import in_words, quoted
from heatfront.studies.common.units import to_unit
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import YEAR_SHIFT
from heatfront.studies.study.file import CashFlow
from heatfront.studies.study.lines import line_inputs
from heatfront.studies.study.names import input_value

_RATE = Input("exchange_rate", low=1e-6, high=1e7)
_ESCALATION = Input("escalation", "%", low=-20, high=50)


@about("currency")
def currency_code(typed: str) -> str:
    money = typed_money(typed)
    if money is None or money.word != typed.strip() or money.size != 1:
        raise InputError(f"currency = {quoted(typed)} is not a currency. Give its ISO code, such as USD or GBP.")
    if len(money.currencies) > 1:
        raise InputError(f"currency = {typed!r} may be {in_words(money.currencies, 4)}. Give its ISO code.")
    return money.currencies[0]


def is_in_euros(model: Model) -> bool:
    """Whether it has any money to convert."""
    units = [*(each.unit for each in model.inputs), *(each.unit for each in model.outputs), *model.units.values()]
    return any(EURO in unit for unit in units)


def currency_of(code: str | None, rate: object, model: Model) -> Currency:
    """At the built-in rate, unless one is given."""
    code = EURO if code is None else currency_code(code)
    with about("exchange_rate"):
        if rate is None and code not in RATES and is_in_euros(model):
            raise InputError(
                f"There is no built-in rate for {code}, and the default prices are in euros. "
                + Note("Say how many {} one euro buys, with {exchange_rate!o}.", code)
            )
        number = RATES.get(code, 1.0) if rate is None else float(input_value(_RATE, rate, "exchange_rate"))
    if code == EURO and number != 1:
        raise InputError(
            f"exchange_rate = {number:g} has no currency to convert to. " + Note("Name yours with {currency!o}."),
            field="currency",
        )
    return Currency(code, number)


def refuse_relabelling(stated: str, wanted: str, prices: Iterable[str]) -> None:
    """Bare numbers are in the study's currency, so another cannot be laid over them."""
    if stated != wanted and (names := list(dict.fromkeys(prices))):
        raise InputError(
            f"The study gives {in_words(names)} in {stated}, and your prices are never converted. "
            + Note("Give them in {} in the study file, or leave {currency!o} out.", wanted),
            field="currency",
        )


@about("cash_flow")
def checked_cash_flow(stated: CashFlow, currency: Currency) -> CashFlow:
    sums = [
        each.model_copy(update={"amount": to_unit(each.amount, currency.code, "cash_flow.lump_sums.amount")})
        for each in stated.lump_sums
    ]
    escalation = input_value(_ESCALATION, stated.escalation, "cash_flow.escalation")
    return stated.model_copy(update={"escalation": escalation, "lump_sums": sums})


def stated_prices(study: Definition, replaced: Iterable[str]) -> list[str]:
    """What the study gives in money, but for the inputs that were `replaced`."""
    varied = () if "vary" in study.defaults else study.vary
    baseline = study.baseline if isinstance(study.baseline, Mapping) else ()
    columns = [name for parts in study.catalogues.values() for name in parts.columns]
    columns += line_inputs(study.lines)
    limits = [*study.added_constraints, *(study.pick.where if isinstance(study.pick, Best) else ())]
    drawn = [name for name, each in (study.stated_uncertain or {}).items() if each.acts_as != "factor"]
    names = [*study.fixed, *study.compare, *varied, *baseline, *columns, *(each.name for each in limits), *drawn]
    given = {*map(canonical, replaced), YEAR_SHIFT.name}
    prices = [name for name in names if name not in given and study.currency.code in study.declaration(name).unit]
    rows = [(each, study.listings.get(each.key, ())) for each in study.source.model.listings]
    prices += [
        each.key
        for each, given in rows
        if any(EURO in column.unit and column.name in row for column in each.columns for row in given)
    ]
    return [*prices, *study.entries, *(["lump_sums"] if study.cash_flow.lump_sums else [])]


def price_inputs(study: Definition) -> list[Input]:
    return [each for each in study.model.inputs if declared_money(each.unit)]
