"""How a journal wants a figure or a table."""

from dataclasses import dataclass

from ringcode_engine.base.declarations import check_options, option, options_of
from ringcode_engine.base.forms import Flag, Number

POINTS_PER_MM = 72 / 25.4
DEFAULT_WIDTH_MM, DEFAULT_FONT_SIZE = 183, 10
WIDTHS, FONT_SIZES = (50, 500), (4, 24)


@dataclass(frozen=True)
class Style:
    width_mm: float | None = option(
        None, Number(*WIDTHS), "Width (mm)", "The printed width. Most journals have columns of 89 mm, and pages of 183."
    )
    font_size: float | None = option(None, Number(*FONT_SIZES), "Font size (pt)", "The size of the text, in points.")
    titled: bool = option(
        True, Flag(), "Title and caption in the picture",
        "The picture has its title and caption, which otherwise go to NAME.caption.txt.", opposite="no_title",
    )  # fmt: skip

    def __post_init__(self) -> None:
        vars(self)["titled"] = bool(self.titled)
        check_options(self)


STYLE_OPTIONS = options_of(Style)
