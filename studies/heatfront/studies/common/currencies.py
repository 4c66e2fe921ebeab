"""Money within a unit: the codes of ISO 4217, and the signs that people write for them. No rate is applied here."""

import re
from dataclasses import dataclass
from functools import lru_cache

from heatfront.models import InputError
from heatfront.studies.common.formatting import in_words, quoted

CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        """AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF
        CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL
        HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL
        MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON
        RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH
        UGX USD UYU UZS VED VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG""",
    )
)
_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU BBD BMD BSD BZD FJD GYD JMD KYD LRD NAD SBD SRD TTD XCD"
_POUNDS = "GBP EGP FKP GIP SHP"
# Each sign with the currencies that it can stand for, the commonest first.
_SIGNS = {
    "€ euro euros": "EUR",
    "$ dollar dollars": _DOLLARS,
    "£": _POUNDS,
    "¥": "JPY CNY",
    "us$": "USD",
    "c$ ca$": "CAD",
    "a$ au$": "AUD",
    "nz$": "NZD",
    "r$": "BRL",
    "₹": "INR",
    "₴ грн": "UAH",
    "₩": "KRW",
    "₺": "TRY",
    "zł": "PLN",
    "kč": "CZK",
    "kr": "SEK NOK DKK ISK",
}
_HUNDREDTHS = {"¢": _DOLLARS, "c ct cent cents": f"EUR {_DOLLARS} ZAR", "c€": "EUR", "p pence": _POUNDS}
_HUNDREDTHS |= {"öre": "SEK", "øre": "NOK DKK", "ore": "SEK NOK DKK", "snt": "EUR", "rp": "CHF", "gr": "PLN"}
_MULTIPLES = {"k": 1e3, "M": 1e6}
_WORD = re.compile(r"[^\W\d]*[$€£¥₹₴₩₺¢]|[^\W\d]+")


@dataclass(frozen=True)
class Money:
    """The word for money in a unit. `size` is its worth in whole units of the currency: 0.01 for a cent."""

    word: str
    currencies: tuple[str, ...]
    size: float = 1.0

    def replaced(self, unit: str, by: str) -> str:
        return _WORD.sub(lambda word: by if word[0] == self.word else word[0], unit)


@lru_cache(maxsize=1024)
def declared_money(unit: str) -> Money | None:
    """The money in a model's unit, where it is a code in capitals or a sign."""
    words = (word for word in _WORD.findall(unit) if word.lstrip("kM") in CURRENCIES or word in CURRENCIES)
    signs = (word for word in _WORD.findall(unit) if not word.isalpha())
    return next(filter(None, map(_money, (*words, *signs))), None)


def typed_money(unit: str) -> Money | None:
    """The money in what someone typed for a price. Its first word may be in any case, or a name such as "cents"."""
    first = _WORD.match(unit.lstrip("( "))
    return (_money(first[0]) if first else None) or declared_money(unit)


def currency_code(typed: str) -> str:
    """The ISO code of the currency that a study names."""
    money = typed_money(typed)
    if money is None or money.word != typed.strip() or money.size != 1:
        raise InputError(f"currency = {quoted(typed)} is not a currency.", fix="Give its ISO code, such as USD or GBP.")
    if len(money.currencies) > 1:
        raise InputError(f"currency = {typed!r} may be {in_words(money.currencies, 4)}.", fix="Give its ISO code.")
    return money.currencies[0]


def _money(word: str) -> Money | None:
    if word.upper() in CURRENCIES:
        return Money(word, (word.upper(),))
    for signs, currencies in (_SIGNS | _HUNDREDTHS).items():
        if word.lower() in signs.split():
            return Money(word, tuple(currencies.split()), 0.01 if signs in _HUNDREDTHS else 1.0)
    if word[0] in _MULTIPLES and len(word) > 1 and (base := _money(word[1:])) and base.size == 1:
        return Money(word, base.currencies, _MULTIPLES[word[0]])
    return None
