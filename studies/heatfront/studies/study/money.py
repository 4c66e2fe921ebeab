"""A study's currency, and its `[cash_flow]` table."""

from collections.abc import Iterable, Mapping

from heatfront.models import Input, InputError
from heatfront.models.contract.function import BatchFunction
from heatfront.models.economics.currencies import EURO, RATES, Currency
from heatfront.models.errors import canonical
from heatfront.models.messages import Note
from heatfront.studies.common.currencies import declared_money
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.units import to_unit
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import YEAR_SHIFT
from heatfront.studies.study.file import CashFlow
from heatfront.studies.study.lines import line_inputs


def is_in_euros(model: BatchFunction) -> bool:
    """Whether it has any money to convert."""
    return any(EURO in unit for unit in (*(declared.unit for declared in model.declarations), *model.units.values()))


def currency_of(code: str | None, rate: float | None, model: BatchFunction) -> Currency:
    """At the built-in rate, unless one is given."""
    code = code or EURO
    if rate is None and code not in RATES and is_in_euros(model):
        problem = f"There is no built-in rate for {code}, and the default prices are in euros."
        fix = Note("Say how many {} one euro buys, with {exchange_rate!o}.", code)
        raise InputError(problem, field="exchange_rate", fix=fix)
    if code == EURO and rate not in (None, 1):
        problem = f"exchange_rate = {rate:g} has no currency to convert to."
        raise InputError(problem, field="currency", fix=Note("Name yours with {currency!o}."))
    return Currency(code, rate or RATES.get(code, 1.0))


def refuse_relabelling(study: Definition, written: str | None, replaced: Iterable[str]) -> None:
    """Bare numbers are in the currency that the study has `written`, so another cannot be laid over them."""
    if written not in (None, study.currency.code) and (names := stated_prices(study, replaced)):
        problem = f"The study gives {in_words(dict.fromkeys(names))} in {written}, and your prices are never converted."
        fix = Note("Give them in {} in the study file, or leave {currency!o} out.", study.currency.code)
        raise InputError(problem, field="currency", value=study.currency.code, fix=fix)


def checked_cash_flow(study: Definition, stated: CashFlow) -> CashFlow:
    sums = [
        lump.model_copy(update={"amount": to_unit(lump.amount, study.currency.code, "cash_flow.lump_sums.amount")})
        for lump in stated.lump_sums
    ]
    return stated.model_copy(update={"lump_sums": sums})


def stated_prices(study: Definition, replaced: Iterable[str]) -> list[str]:
    """What the study gives in money, but for the inputs that were `replaced`."""
    varied = () if "vary" in study.defaults else study.vary
    baseline = study.baseline if isinstance(study.baseline, Mapping) else ()
    limited = (limit.name for limit in (*study.added_constraints, *study.pick.where))
    drawn = (name for name, spread in (study.stated_uncertain or {}).items() if spread.acts_as != "factor")
    columns = (*study.part_inputs, *line_inputs(study.lines))
    skipped = {*map(canonical, replaced), YEAR_SHIFT.name}
    names = (*study.fixed, *study.compare, *varied, *baseline, *columns, *limited, *drawn)
    prices = [name for name in names if name not in skipped and study.currency.code in study.declaration(name).unit]
    for listing in study.source.model.listings:
        rows = study.listings.get(listing.key, ())
        if any(EURO in column.unit and column.name in row for column in listing.columns for row in rows):
            prices.append(listing.key)
    return [*prices, *study.entries, *(["lump_sums"] if study.cash_flow.lump_sums else [])]


def price_inputs(study: Definition) -> list[Input]:
    return [declared for declared in study.model.inputs if declared_money(declared.unit)]
