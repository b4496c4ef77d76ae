"""Times YASA's spindle detection on the first channel of an EDF file.

Usage: spindles.py FILE REPEATS. Prints the least CPU time as JSON.
"""

import json
import sys
import time

import edfio
import yasa


def main() -> None:
    """Reads the file, then times the detection call alone."""
    channel = edfio.read_edf(sys.argv[1]).signals[0]
    samples, rate = channel.data.copy(), channel.sampling_frequency
    times: list[float] = []
    for _ in range(int(sys.argv[2])):
        started = time.process_time()
        yasa.spindles_detect(samples, rate)
        times.append(time.process_time() - started)
    print(json.dumps({"seconds": min(times), "version": yasa.__version__}))


if __name__ == "__main__":
    main()
