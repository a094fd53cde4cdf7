"""Recognise the unit that a column declares, in the many ways that people spell one."""

import re
from dataclasses import dataclass

_LENGTHS = {
    **{unit: unit for unit in ("m", "cm", "mm", "in", "ft", "nm")},
    **dict.fromkeys(("inch", "inches"), "in"),
    **dict.fromkeys(("um", "μm"), "μm"),
}
_TEMPERATURE = re.compile(r"(?:[°o]|deg\.?[ _]?|Grad )?([CKF])|(?i:(c)elsius|(k)elvin|(f)ahrenheit)")
_SECONDS = re.compile(r"s|(?i:se[ck]s?\.?|se[ck]onde?s?|sekunden)")
OTHER_TIME_WORDS = r"(?i:minute[ns]?|hours?|heures?|stunden|days?|(?:milli|micro)(?:s|seconds?))"
_OTHER_TIME = re.compile(rf"[muμn]s(ecs?)?|(?i:mins?\.?|hrs?)|h|d|{OTHER_TIME_WORDS}")
_NOT_SI = re.compile(
    r"m?bar[ag]?|[khM]Pa|psi[ag]?|atm|cP|mPa.*|%|km/h|mph"
    r"|([kMm]W|[kM]J|Btu|BTU|lb|g|k?cal|[cm]m|ft)(\b.*[/-]|_).*"
    r"|(W|J|kg)(\b|_)(.*(\b|_))?([cm]m|in|ft|g|hr?|min)(\b|\d).*"
    r"|([x*\u00d7] ?1|10\^|1[eE][+-]?\d|10+\d ?[WJ]).*"
)
_OTHER_SI = re.compile(r"[-°]|deg|°?CA|rad|rpm|Pa|(kg|m)[/ ]s")
_COMPOUND_SI = re.compile(r"(kg|J|W|m|m2 ?K|N[ .*·]?s)[/ ].+")
_QUANTITIES = {
    "conductivity": ("WmK", "WKm"),
    "h": ("Wm2K", "WKm2"),
    "flux": ("Wm2",),
    "source": ("Wm3",),
    "specific_heat": ("JkgK", "JKkg"),
    "density": ("kgm3",),
    "viscosity": ("Pas", "kgms", "Nsm2"),
    "resistance": ("m2KW", "Km2W"),
}
"""By the case's key, with the letters and powers of its SI unit."""
QUANTITIES = (*_QUANTITIES, "length", "temperature", "time")


@dataclass(frozen=True)
class Unit:
    text: str = ""

    def __str__(self) -> str:
        return self.text

    def __bool__(self) -> bool:
        return bool(self.text)

    @property
    def length(self) -> str | None:
        return _LENGTHS.get(self.text)

    @property
    def temperature(self) -> str | None:
        found = _TEMPERATURE.fullmatch(self.text)
        return found and next(filter(None, found.groups())).upper()

    @property
    def is_not_si(self) -> bool:
        """Of a quantity other than length and temperature."""
        return bool(_NOT_SI.fullmatch(self.text) or _OTHER_TIME.fullmatch(self.text))

    @property
    def quantity(self) -> str | None:
        """One of `QUANTITIES`."""
        if self.length or self.temperature:
            return "length" if self.length else "temperature"
        if _SECONDS.fullmatch(self.text) or _OTHER_TIME.fullmatch(self.text):
            return "time"
        letters = re.sub(r"deg|[\W_1]", "", self.text).replace("C", "K")
        return next((name for name, spellings in _QUANTITIES.items() if letters in spellings), None)

    @property
    def is_known(self) -> bool:
        return bool(self.quantity or self.is_not_si or _OTHER_SI.fullmatch(self.text))

    @property
    def is_plausible(self) -> bool:
        """Whether it is a unit at all, as W/m is, though no key takes it."""
        return self.is_known or bool(_COMPOUND_SI.fullmatch(self.text))
