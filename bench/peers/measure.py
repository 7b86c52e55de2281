"""What every peer script reports: one line of JSON, the Measurement of src/programs.ts."""

import json
import os
import re
import resource
import sys

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()


def peak_mb(pid="self"):
    """On Linux, ru_maxrss starts from that of the parent process, so the process's own mark is read."""
    if sys.platform == "linux":
        with open(f"/proc/{pid}/status") as status:
            return int(re.search(r"VmHWM:\s*(\d+)", status.read())[1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20 if pid == "self" else None


def report(time, peak, loss=None):
    print(json.dumps({key: value for key, value in {"time": time, "peakMB": peak, "loss": loss}.items() if value is not None}))
