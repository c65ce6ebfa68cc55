"""Calls the tool-info module as BenchExec does, on the runs given as JSON, and prints what it makes of each.

Debian 12 has no package of BenchExec. Where it is not installed, the few names that the module imports are supplied.
"""

import importlib.util
import json
import subprocess
import sys
from types import SimpleNamespace as Record

if importlib.util.find_spec("benchexec") is None:
    results = Record(
        RESULT_TRUE_PROP="true",
        RESULT_FALSE_PROP="false",
        RESULT_FALSE_REACH="false(unreach-call)",
        RESULT_FALSE_TERMINATION="false(termination)",
        RESULT_UNKNOWN="unknown",
        RESULT_DONE="done",
        RESULT_ERROR="ERROR",
    )
    sys.modules["benchexec"] = Record(result=results)
    sys.modules["benchexec.tools.template"] = Record(BaseTool2=object, ToolNotFoundException=LookupError)

tool = importlib.import_module("unbraid_benchexec.tool").Tool()


def drive(files, options=(), property_file=None, settings=None, walltime=None, cputime=None, executable=None):
    task = Record(
        input_files_or_empty=files,
        input_files_or_identifier=files,
        single_input_file=files[0],
        property_file=property_file,
        options=settings,
    )
    line = tool.cmdline(executable or "unbraid", list(options), task, Record(walltime=walltime, cputime=cputime))
    if executable is None:
        return " ".join(line)
    ended = subprocess.run(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    exit_code = Record(value=ended.returncode)
    run = Record(cmdline=line, exit_code=exit_code, output=ended.stdout.splitlines(), was_terminated=False)
    return tool.determine_result(run)


print(json.dumps(drive(**json.loads(sys.argv[1]))))
