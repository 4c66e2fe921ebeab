"""Results go to standard output, and all else to standard error. Errors become messages and exit statuses here."""

import codecs
import json
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Any, NoReturn

import click
from anyascii import anyascii

if TYPE_CHECKING:
    from heatfront.studies.presentation.text.blocks import Block

_LONGEST_WORD, _LONGEST_LINE = 300, 1500


class _Command(click.Command):
    def invoke(self, ctx: click.Context) -> None:
        from heatfront.models import InputError

        # Standard output is for results alone, whatever a user's model prints.
        ctx.obj = sys.stdout
        try:
            with redirect_stdout(sys.stderr):
                super().invoke(ctx)
        except BrokenPipeError:
            # End quietly, as after `| head`, with the status that a shell gives for that.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            sys.exit(141)
        except KeyboardInterrupt:
            fail("Interrupted. If a results folder was being written, run the same command to continue.", 130)
        except Exception as error:
            if os.environ.get("HEATFRONT_TRACEBACK"):
                raise
            from heatfront.optimizer import ProblemError

            if isinstance(error, InputError | ProblemError):
                fail("Error: " + (error.message if isinstance(error, InputError) else str(error)), 2)
            if isinstance(error, OSError):
                fail(f"Error: {error}. The saved work is kept. Correct this, and run the same command to continue.")
            if isinstance(error, RuntimeError):
                fail(f"Error: {error}")
            fail(f"Error: {error!r}. This is a fault in heatfront or in the model; HEATFRONT_TRACEBACK=1 shows where.")


class Commands(click.Group):
    command_class = _Command

    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of their use, and not of the alphabet."""
        return list(self.commands)


def fail(message: str, status: int = 1) -> NoReturn:
    warn(message)
    sys.exit(status)


def transliterate_output() -> None:
    """A pipe on Windows has an old code page, in which 41 700 with its thin space would be written 41?700."""
    codecs.register_error("anyascii", _transliterated)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="anyascii")  # type: ignore[union-attr]


def _transliterated(error: Any) -> tuple[str, int]:
    return anyascii(error.object[error.start : error.end]), error.end


def warn(text: str) -> None:
    """A message may quote any amount of the user's input, so long words and lines lose their middles."""
    from heatfront.studies.common.formatting import clipped
    from heatfront.studies.presentation.text.blocks import with_flags

    text = re.sub(r"\S+", lambda word: clipped(word[0], _LONGEST_WORD), with_flags(text))
    print("\n".join(clipped(line, _LONGEST_LINE) for line in text.split("\n")), file=sys.stderr)


def write(text: str) -> None:
    """Text that another program will read, in UTF-8 whatever the terminal's encoding."""
    click.echo(text.encode(), click.get_current_context().obj, nl=False)


def show(document: Callable[[], Any], blocks: Callable[[], Iterable["Block"]], warnings: Iterable[str] = ()) -> None:
    """A command's result as text or, with --json, as a document; and then its warnings."""
    from heatfront.studies.api.console import text_lines
    from heatfront.studies.presentation.text.blocks import Heading, with_flags

    context = click.get_current_context()
    if context.meta["json"]:
        write(json.dumps(document(), indent=1, allow_nan=False) + "\n")
    else:
        width = shutil.get_terminal_size().columns if context.obj.isatty() else 0
        for line in text_lines((with_flags(block) if isinstance(block, str) else block for block in blocks()), width):
            click.echo(click.style(line, bold=True) if isinstance(line, Heading) else line, context.obj)
    for warning in warnings:
        warn(warning)
