"""Wavelengths as channels of the grid of ITU-T G.694.1, which is 193.1 THz plus a multiple of the spacing."""

import re

from ringcode_engine.base.errors import InputError, shown

FIRST_GHZ, BAND_GHZ = 191_300, 4_800  # the part of the C band that is commonly used
_NAMED_FROM_GHZ = 190_000
WIDE_MEGABITS = 400_000
"""A line of this rate runs at about 60 Gbaud, and a faster one at more, so neither fits a channel of 50 GHz."""


def channels_in_band(spacing: int) -> int:
    return BAND_GHZ // spacing


def terahertz(wavelength: int, spacing: int) -> float | None:
    """The channel's centre frequency, or `None` past the end of the C band."""
    return (FIRST_GHZ + wavelength * spacing) / 1000 if wavelength < channels_in_band(spacing) else None


def channel_name(wavelength: int, spacing: int) -> str:
    """The usual name, which counts steps of 100 GHz from 190 THz.

    >>> channel_name(18, 100), channel_name(1, 50), channel_name(48, 100)
    ('C31', 'C13.5', 'wavelength 48')
    """
    is_in_band = wavelength < channels_in_band(spacing)
    return channel_of(FIRST_GHZ + wavelength * spacing) if is_in_band else f"wavelength {wavelength}"


def channel_of(ghz: int) -> str:
    return f"C{(ghz - _NAMED_FROM_GHZ) / 100:g}"


def channel_ghz(name: object) -> int:
    """From a channel's name, its number, or its frequency in THz.

    >>> channel_ghz("C31"), channel_ghz(13.5), channel_ghz("193,10 THz")
    (193100, 191350, 193100)
    """
    found = re.fullmatch(r"(?i)(?:ch?|itu)?[ .-]*(\d{1,3}(?:[.,]\d{1,5})?) ?(?:thz)?", str(name).strip())
    number = float(found[1].replace(",", ".")) if found else 0
    ghz = round(1000 * number if number > 100 else _NAMED_FROM_GHZ + 100 * number)
    if ghz not in range(FIRST_GHZ, FIRST_GHZ + BAND_GHZ, 50):
        first, last = channel_of(FIRST_GHZ), channel_of(FIRST_GHZ + BAND_GHZ - 50)
        raise InputError(
            f"there is no channel {shown(name)}. Give one from {first} to {last}, or its THz, or leave it out."
        )
    return ghz
