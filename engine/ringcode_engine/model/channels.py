"""Wavelengths as channels of the grid of ITU-T G.694.1, which is 193.1 THz plus a multiple of the spacing."""

FIRST_GHZ, BAND_GHZ = 191_300, 4_800  # the part of the C band that is commonly used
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
    frequency = terahertz(wavelength, spacing)
    return f"wavelength {wavelength}" if frequency is None else f"C{round((frequency - 190) * 10, 1):g}"
