"""Wolfram Language for the tests, from one Mathics3 kernel that they share: use the fixture `mathics`.

Mathics3 comes with the `test` extra. SYZIBP_MATHICS_PYTHON names another Python that has it.
"""

import importlib.util
import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

MESSAGE = re.compile(r"[\w$`]+::\w+: ")


def mathics_python():
    return os.environ.get("SYZIBP_MATHICS_PYTHON") or (importlib.util.find_spec("mathics") and sys.executable)


def string(text):
    """Text, such as a path, as a Wolfram Language string."""
    return '"' + str(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


class Mathics:
    def __init__(self, python):
        command = [python, "-P", str(Path(__file__).with_name("mathics_kernel.py"))]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def output(self, code, timeout=300):
        """Everything that the code printed, with messages as `symbol::tag: text`."""
        watchdog = threading.Timer(timeout, self._process.kill)
        watchdog.start()
        try:
            print(json.dumps(code), file=self._process.stdin, flush=True)
            answer = self._process.stdout.readline()
        finally:
            watchdog.cancel()
        assert answer, "the Mathics3 kernel died or timed out"
        return json.loads(answer)

    def run(self, code, timeout=300):
        """What the code printed. Mathics3 carries on after errors, so any message fails the test."""
        lines = self.output(code, timeout)
        assert not [line for line in lines if MESSAGE.match(line)], "\n".join(lines)
        return lines

    def value(self, expression):
        """The InputForm of an expression that prints nothing itself."""
        (line,) = self.run(f"Print[InputForm[{expression}]]")
        return line

    def close(self):
        with self._process:
            self._process.kill()
