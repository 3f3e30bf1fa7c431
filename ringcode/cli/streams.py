"""What the commands for a single ring share: reading its file, telling of doubts, and writing the result."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from ringcode.cli.parsing import given
from ringcode.cli.status import busy
from ringcode.cli.text import note
from ringcode_dashboard.wording.flags import FLAGS, with_command
from ringcode_engine.base import caps
from ringcode_engine.base.declarations import options_of
from ringcode_engine.base.disk import read_bytes, read_stream, refuse_suffix, write_whole
from ringcode_engine.base.errors import InputError, RingcodeError, refuse
from ringcode_engine.base.messages import warnings_first
from ringcode_engine.files.instances import read_file
from ringcode_engine.files.overrides import Overrides
from ringcode_engine.files.reading import Reading


@contextmanager
def written_first(out: str | None, content: Callable[[str], bytes]) -> Iterator[None]:
    """Write the file before the block prints, since printing may wait on a pager. The block runs even if that fails."""
    try:
        if out:
            with busy(f"Writing {out}"):
                write_whole(out, content(Path(out).suffix))
    except RingcodeError:
        yield
        raise
    yield
    if out:
        note(f"Wrote {out}.")


def reading_of(arguments: Namespace) -> Reading:
    options = given(arguments, options_of(Overrides))
    return reader_of(arguments.file)(**options)


def reader_of(file: str) -> Callable[..., Reading]:
    """A function that takes the options of reading. Standard input gives its content only once."""
    content = cache(partial(content_of, file, caps.FILE_BYTES))

    def read(**options: Any) -> Reading:
        overrides, (data, name) = Overrides(**options), content()
        try:
            with busy(f"Reading {name}"):
                return read_file(data, name, overrides)
        except InputError as error:
            raise InputError(*(with_command(message, file, options) for message in error.messages)) from None

    return read


def content_of(file: str, most: int) -> tuple[bytes, str]:
    if file == "-":
        return read_stream(sys.stdin.buffer, "standard input", most), "standard input"
    return read_bytes(file, most), file


def tell(messages: Iterable[str]) -> None:
    """Warnings come first, and a blank line sets them apart."""
    doubted, notes = warnings_first(messages)
    for line in (*map(FLAGS, doubted), *([""] if doubted else []), *(f"note: {FLAGS(text)}" for text in notes)):
        note(line)


def refuse_out(out: str | None, suffixes: tuple[str, ...], inputs: Iterable[str | None]) -> None:
    """Before the search, not after it."""
    if out:
        refuse_suffix(Path(out).suffix, suffixes)
        refuse_to_overwrite("--out", [Path(out)], inputs)


def refuse_to_overwrite(flag: str, outputs: Iterable[Path], inputs: Iterable[str | None]) -> None:
    written = {path.resolve() for path in outputs}
    refuse(
        f"{flag} would overwrite the input, {file}. Choose another name."
        for file in inputs
        if file and Path(file).resolve() in written
    )


def files_named(options: Mapping[str, Any]) -> list[str | None]:
    return [options.get(name) for name in ("file", "keep", "prices", "links")]
