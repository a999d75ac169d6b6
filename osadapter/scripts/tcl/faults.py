"""Where in the user's files an error of Tcl's own arose."""

import re
from collections.abc import Mapping, Sequence

_COMMAND = re.compile(r'(?:while executing|invoked from within)\n"(.*)')
_PLACE = re.compile(r'\((file|procedure) "(.+)" line (\d+)\)')


def locate(trace: str, scripts: Mapping[str, Sequence[str]]) -> tuple[str, int] | None:
    """The file and line, from Tcl's `errorInfo`. `scripts` are the lines of each file that ran.

    Tcl counts lines from the start of a body, and joins those that end in a backslash. So the
    command that it quotes is sought, from the start of its procedure or outermost command on.
    """
    for place in _PLACE.finditer(trace):
        if not (start := _start(place, scripts)):
            continue
        file, first = start
        lines = scripts[file][first - 1 :]
        for quoted in _COMMAND.findall(trace[: place.start()]):
            words = quoted.removesuffix('"').removesuffix("...").strip()
            # The first words alone, if the command runs over several lines.
            for text in filter(None, (words, words.split("  ")[0])):
                found = (number for number, line in enumerate(lines, first) if text in line)
                if number := next(found, None):
                    return file, number
        return start
    return None


def _start(place: re.Match[str], scripts: Mapping[str, Sequence[str]]) -> tuple[str, int] | None:
    kind, name, line = place.groups()
    if kind == "file":  # Tcl cuts a long name short
        ends = (file for file in scripts if file.startswith(name.removesuffix("...")))
        return next(((file, int(line)) for file in ends), None)
    definition = re.compile(rf"\s*proc\s+[\w:]*{re.escape(name.rpartition('::')[2])}\s")
    for file, lines in reversed(list(scripts.items())):
        for number, text in enumerate(lines, 1):
            if definition.match(text):
                return file, min(number + int(line) - 1, len(lines))
    return None
