"""The paper's hub sharing minimisation (HSM), for many trials at once."""

import numpy as np

from ringcode_engine.model.trials import Ints, Trials, population


def share_hubs(trials: Trials, offers: Ints) -> tuple[Ints, Ints]:
    """The site at which each (trial, group) merges its offered broadcast, or -1; and each trial's saving."""
    members = trials.members
    offer, n, bits = offers.ravel(), trials.n.ravel(), members.bits.reshape(offers.size, -1)
    meeting_site = np.full(offers.size, -1)
    saved = np.zeros(len(offers), np.int64)
    # One entry for each member of each group on offer, sorted by trial and then by site.
    on_offer = offer[members.cell] > 0
    place, group = np.divmod(
        np.sort(((members.trial * members.sites + members.site) * offers.size + members.cell)[on_offer]), offers.size
    )
    while len(place):
        starts = np.flatnonzero(np.diff(place, prepend=-1))
        trial = place[starts] // members.sites
        count = np.diff(starts, append=len(place))
        load = np.add.reduceat(offer[group], starts)
        saving = np.add.reduceat(n[group], starts) - population(np.bitwise_or.reduceat(bits[group], starts))
        # Once no site has two groups on offer, nothing more can be saved.
        crowded = np.bincount(trial[count > 1], minlength=len(offers)) > 0
        rank = (count * (saving.max() + 1) + saving) * (trials.g + 1) + load
        rank[(load > trials.g) | ~crowded[trial]] = 0
        top = np.zeros(len(offers), np.int64)
        np.maximum.at(top, trial, rank)
        tied = np.flatnonzero((rank == top[trial]) & (rank > 0))
        taken = np.zeros(len(starts), np.bool_)
        taken[tied[np.diff(trial[tied], prepend=-1) > 0]] = True
        saved[trial[taken]] += saving[taken]
        merging = np.repeat(taken, count)
        meeting_site[group[merging]] = place[merging] % members.sites
        still = (meeting_site[group] < 0) & np.repeat(top[trial] > 0, count)
        place, group = place[still], group[still]
    return meeting_site.reshape(offers.shape), saved
