"""BenchExec's tool-info module for unbraid. Put the folder above this one on PYTHONPATH."""

import logging
from pathlib import Path

from benchexec import result
from benchexec.tools.template import BaseTool2, ToolNotFoundException

from .question import PROVERS, Declined, arguments_for, values_of

VERDICTS = {
    "YES": result.RESULT_TRUE_PROP,
    "NO": result.RESULT_FALSE_TERMINATION,
    "MAYBE": result.RESULT_UNKNOWN,
    "safe": result.RESULT_TRUE_PROP,
    "sat": result.RESULT_TRUE_PROP,
    "unsafe": result.RESULT_FALSE_REACH,
    "unsat": result.RESULT_FALSE_PROP,
    "unknown": result.RESULT_UNKNOWN,
}
FAILURES = {1: "input refused", 2: "wrong usage", 3: "failed check or bug"}
# An exception would leave a declined run without a row of results, so it runs this instead.
DECLINED = ["--version"]
OWN_BUILD = Path(__file__).resolve().parents[2] / "dist" / "cli" / "main.js"


class Tool(BaseTool2):
    """The first option of a run may be the command, such as `terminate`. Otherwise the task's property chooses it."""

    def name(self):
        return "unbraid"

    def executable(self, tool_locator):
        try:
            return tool_locator.find_executable("unbraid")
        except ToolNotFoundException:
            if tool_locator.tool_directory or not OWN_BUILD.exists():
                raise
            return str(OWN_BUILD)

    def version(self, executable):
        return self._version_from_tool(executable)

    def cmdline(self, executable, options, task, rlimits):
        try:
            arguments = arguments_for(options, task)
        except Declined as reason:
            logging.warning("Declined %s: %s.", ", ".join(task.input_files_or_identifier), reason)
            return [executable, *DECLINED]
        limit = min(filter(None, [rlimits.walltime, rlimits.cputime]), default=None)
        # A little less than the hard limit, so that the command can still give its answer.
        timeout = ["--timeout", str(max(1, limit - 2))] if limit and not values_of("--timeout", options) else []
        return [executable, *arguments, *timeout, task.single_input_file]

    def determine_result(self, run):
        if run.was_terminated or list(run.cmdline[1:]) == DECLINED:
            return result.RESULT_UNKNOWN
        if run.exit_code.value != 0:
            return f"{result.RESULT_ERROR} ({FAILURES.get(run.exit_code.value, 'crash')})"
        if run.cmdline[1] not in PROVERS:
            return result.RESULT_DONE
        # Notes on standard error are in the same log.
        return next((VERDICTS[line] for line in run.output if line in VERDICTS), result.RESULT_ERROR)
