import io
import sys
import time

import pytest

from tablegen.core.system import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("stream", [Terminal, io.StringIO])
def test_uncounted_work_shows_a_clock_on_a_terminal_only(monkeypatch, stream):
    monkeypatch.setattr(sys, "stderr", stream())
    monkeypatch.setattr(progress, "PATIENCE", 0)
    with progress.busy("reading"):
        while stream is Terminal and not sys.stderr.getvalue():
            time.sleep(0.01)
    assert ("reading: 00:0" in sys.stderr.getvalue()) == (stream is Terminal)
