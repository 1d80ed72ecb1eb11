"""A search that would take ten minutes has to be stopped. The waits only tell that from running on."""

import json
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import kinoweld

PATIENCE = 120


def test_other_threads_run_meanwhile_and_can_cancel(yard):
    token = kinoweld.CancellationToken()
    with ThreadPoolExecutor() as pool:
        began = time.process_time()
        endless = pool.submit(kinoweld.plan, yard, cancel=token, effort="best", time_limit=600)
        try:
            while time.process_time() < began + 0.2 and not endless.done():
                time.sleep(0.01)
            assert kinoweld.plan(yard).summary["length"] > 30 and not endless.done()
        finally:
            token.cancel()
        assert token.cancelled and endless.exception(PATIENCE).code == "cancelled"


def test_ctrl_c_stops_a_call_and_the_next_one_works(yard):
    # The timer counts processor time, so it speaks up from inside the call.
    script = f"""
import json, signal, kinoweld
yard = json.loads({json.dumps(yard)!r})
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGVTALRM, lambda *_: print("planning", flush=True))
try:
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.2)
    kinoweld.plan(yard, effort="best", time_limit=600)
except KeyboardInterrupt:
    print("interrupted", bool(kinoweld.verify(yard, kinoweld.plan(yard))))
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "planning\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=PATIENCE)[0] == "interrupted True\n"
        finally:
            child.kill()
