"""Sites that together reach enough clients, to suggest when a limit on their number is too low."""

import numpy as np

from facviz.model.arrays import Bools, Floats, Ints


def reaching_sites(links: Bools, required: Bools, weights: Floats, spared: float = 0.0) -> Ints:
    """Return the required sites and then greedy choices, which need not be the fewest.

    `links` is [site][client]. Clients with a total weight of `spared` may stay out of reach, and
    those of infinite weight are reached first.
    """
    chosen = np.flatnonzero(required).tolist()
    left = ~links[chosen].any(axis=0)
    while weights[left].sum() > spared:
        pressing = left & np.isinf(weights)
        gains = links[:, pressing].sum(axis=1) if pressing.any() else links[:, left] @ weights[left]
        if not gains.max() > 0:
            break
        chosen.append(int(gains.argmax()))
        left &= ~links[chosen[-1]]
    return np.array(chosen, dtype=np.int64)


def unreached(links: Bools, sites: Ints) -> Ints:
    """Return the clients that other sites would reach, and these do not."""
    return np.flatnonzero(links.any(axis=0) & ~links[sites].any(axis=0))
