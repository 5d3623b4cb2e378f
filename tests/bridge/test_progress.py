import io
import re
import sys
import threading
from types import SimpleNamespace

from syzibp import progress


def test_the_estimate_follows_the_rate_of_the_current_stage(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    status = progress.Status()

    def line(now, *report):
        clock.now = now
        status(*report)
        return status.line()

    assert line(5, "reducing", 7, 0) == "reducing: 7, 5 s so far"
    assert line(60, "sampling", 0, 4000) == "sampling: 0 of 4,000, 1 min 0 s so far"
    assert line(70, "sampling", 1000, 4000) == "sampling: 1,000 of 4,000, 1 min 10 s so far, about 30 s left"
    assert "left" not in line(71, "sampling", 10, 4000)


def test_a_log_gets_whole_lines(monkeypatch):
    written = threading.Event()
    log = io.StringIO()
    log.flush = written.set
    for name in ("stderr", "__stderr__"):
        monkeypatch.setattr(sys, name, log)
    monkeypatch.setattr(progress, "LOG_SECONDS", [0])
    with progress.terminal_progress():
        assert written.wait(30)
    assert re.fullmatch(r"syzibp: starting, \d+ s so far\n", log.getvalue())
