"""Put loose surface edges in order."""

import numpy as np

from cht.arrays import Ints


def chains(edges: Ints) -> list[Ints]:
    """Runs of edges (k, 2) that follow one another head to tail, each as places in `edges`."""
    leaving = {int(start): index for index, start in enumerate(edges[:, 0])}
    heads = edges[:, 1].tolist()
    runs = []
    # Open runs first, from their true starts. What is left is closed.
    for node in [*sorted(leaving.keys() - set(heads)), *leaving]:
        run = []
        while node in leaving:
            run.append(leaving.pop(node))
            node = heads[run[-1]]
        if run:
            runs.append(np.array(run))
    return runs
