"""What a task asks of unbraid: the command, and the flags that give it the task's meaning."""

import re
from pathlib import Path

COMMANDS = (
    *("terminate", "verify", "precondition", "refine", "report"),
    *("convert", "specialise", "specialize", "properties", "dimension"),
)
PROVERS = ("terminate", "verify")

# SV-COMP's property files, without their white space, and the command that checks each.
PROPERTIES = {
    "CHECK(init(main()),LTL(Fend))": "terminate",
    "CHECK(init(main()),LTL(G!call(reach_error())))": "verify",
}
DATA_MODELS = ("lp64", "ilp32", "unbounded")
CLAUSE_EXTENSIONS = (".pl", ".chc", ".clp", ".smt2", ".koat", ".ari")


class Declined(Exception):
    """A verdict would be about another question than the task's."""


def arguments_for(options, task):
    """The command and its flags. The options of the run may start with a command."""
    command, flags = (options[0], options[1:]) if options and options[0] in COMMANDS else (None, options)
    settings = task.options if isinstance(task.options, dict) else {}
    if len(task.input_files_or_empty) != 1:
        raise Declined("it does not have exactly one input file")
    is_c = _is_c(task.input_files_or_empty[0], flags)
    if is_c and settings.get("language", "C") != "C":
        raise Declined(f"its language is {settings['language']}")

    needed = {}
    if is_c and settings.get("data_model") is not None:
        needed["--data-model"] = str(settings["data_model"]).lower()
        if needed["--data-model"] not in DATA_MODELS:
            raise Declined(f"its data model is {settings['data_model']}")
    if task.property_file and command in (None, *PROVERS):
        command = _prover_for(task.property_file, command, is_c)
        if is_c:
            if values_of("--assume", flags):
                raise Declined("--assume would leave out runs that its property covers")
            needed["--function"] = "main"
            if command == "verify":
                needed["--errors"] = "reach_error"
    if command is None:
        raise Declined("it has no property file, and the run's first option is not a command")

    added = []
    for flag, value in needed.items():
        given = values_of(flag, flags)
        if any(other != value for other in given):
            raise Declined(f"it needs {flag} {value}, and the run gives another")
        added += [] if given else [flag, value]
    return [command, *flags, *added]


def values_of(flag, flags):
    """Each value that the flag has, as `--flag value` or as `--flag=value`."""
    apart = [value for name, value in zip(flags, flags[1:]) if name == flag]
    return apart + [word[len(flag) + 1 :] for word in flags if word.startswith(f"{flag}=")]


def _is_c(path, flags):
    formats = values_of("--from", flags)
    return formats[-1] == "c" if formats else Path(path).suffix.lower() not in CLAUSE_EXTENSIONS


def _prover_for(property_file, command, is_c):
    text = Path(property_file).read_text(encoding="utf-8-sig", errors="replace")
    prover = PROPERTIES.get(re.sub(r"\s", "", text))
    # Clauses hold their own question. Their property file may be a mere label for the expected verdict.
    if not is_c and command and not re.search(r"\b(CHECK|COVER)\s*\(", text):
        return command
    if prover is None:
        raise Declined(f"unbraid does not check the property in {property_file}")
    if command not in (None, prover):
        raise Declined(f"{command} does not check the property in {property_file}")
    return prover
