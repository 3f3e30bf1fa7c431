"""From declared options to a command's flags, and from the flags that were given to the options' values."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from typing import Any

from ringcode_batch.experiments.trial_sets import TrialsForm
from ringcode_dashboard.wording.flags import flags_of
from ringcode_engine.base.declarations import REQUIRED, Declared, Option, only
from ringcode_engine.base.forms import Flag, Number, OneOf, Typed
from ringcode_engine.model.names import Sites, site_name


def add_flags(command: ArgumentParser, options: Declared) -> None:
    for option in options.values():
        short = [f"-{option.name}"] if option.name == "n" else []
        command.add_argument(*short, *flags_of(option), dest=option.name, default=SUPPRESS, **_manner(option))


def given(arguments: Namespace, options: Declared) -> dict[str, Any]:
    return only(options, vars(arguments))


def _manner(option: Option) -> dict[str, Any]:
    form, default, purpose = option.form, option.default, option.help.replace("%", "%%")
    if isinstance(form, Flag):
        if default:
            return {"action": "store_false", "help": f"{purpose} This flag turns that off."}
        return {"action": "store_true", "help": purpose}
    if default not in (None, REQUIRED, (), {}) and option.name != "topology":  # whose default depends on the ring
        purpose += f" The default is {default}."
    manner: dict[str, Any] = {"help": purpose, "type": form.value_type}
    match form:
        case TrialsForm():
            stretch = "With 500:1000, only the trials 500 to 999 run, so that machines can share the work."
            manner |= {"type": _whole_or_text, "metavar": "N", "help": f"{purpose} {stretch}"}
        case Number():
            manner["metavar"] = "N" if form.value_type is int else "X"
        case OneOf():
            manner["choices"] = form.choices
        case Sites():
            manner |= {"type": _sites, "metavar": "A,B", "help": f"{purpose} Write '' for none."}
        case Typed(repeats=True):
            manner |= {"action": "append", "metavar": form.example, "help": f"{purpose} It may be repeated."}
        case Typed():
            manner["metavar"] = form.example
    return manner


def _whole_or_text(text: str) -> int | str:
    try:
        return int(text)
    except ValueError:
        return text


def _sites(text: str) -> list[str]:
    return [name for part in text.split(";" if ";" in text else ",") if (name := site_name(part))]
