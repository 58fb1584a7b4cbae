"""`coursepath`, with a planner that a test can hold in the middle of a run. Nothing else differs.

While the file `hold` exists, each search adds its process id to `held`, and waits with its heartbeat going.
A learner with the interest "error" always raises, and one with "crash" always kills the process.
"""

import os
import signal
import time
from pathlib import Path

from config.cli import main
from sequencer import planning

plan = planning.plan


def gated_plan(curriculum, learner, *arguments, watch, **options):
    if "error" in learner.interests:
        raise ZeroDivisionError
    if "crash" in learner.interests:
        os.kill(os.getpid(), signal.SIGKILL)
    with Path("searches").open("a") as searches:
        print(os.getpid(), file=searches)
    if Path("hold").exists():
        with Path("held").open("a") as held:
            print(os.getpid(), file=held)
    while Path("hold").exists():
        watch(0.5)
        time.sleep(0.05)
    return plan(curriculum, learner, *arguments, watch=watch, **options)


planning.plan = gated_plan
main()
