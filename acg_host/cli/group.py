"""Keeps Typer from exiting with 1 of its own accord, since that status means "infeasible"."""

from typing import Any

from typer.core import TyperGroup


class Commands(TyperGroup):
    def main(self, *arguments: Any, **options: Any) -> Any:
        options["complete_var"] = ""  # no variable asks for shell completion, which is not offered
        return super().main(*arguments, **options)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except (EOFError, BrokenPipeError) as error:  # Typer would hide them
            raise RuntimeError("an error of input or output went unhandled") from error
