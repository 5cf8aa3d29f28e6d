"""Choose how to split the testpoints into groups, which matters more than a tenfold effort."""

import warnings

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2

from dvbcore.arrays import Ints
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.relaxation.groups import Groups
from dvbcore.optimise.relaxation.nodes import Relaxation
from dvbcore.optimise.relaxation.reduction import ReducedNetwork

# Each candidate's number of groups, and whether it branches by influence. With many groups, the
# prices cannot keep them in agreement.
_CANDIDATES = [(3, True)] * 4 + [(3, False), (4, False)] * 2
# They are first compared after the work of this many nodes of a single tree, or this much work.
_FIRST_NODES, _FIRST_WORK = 500, 40_000_000
# Testpoints are grouped by how well they hear each station, in dB over this SNR.
_FAINT_SNR = 10.0
_SAMPLED_TESTPOINTS = 2_000


class BestGroups:
    """Successive halving: several groupings grow alike, and the worse half is dropped each time
    that their work has doubled."""

    def __init__(self, whole: Relaxation, seed: int) -> None:
        self._whole, self._rng = whole, np.random.default_rng(seed)
        self._untried, self._candidates = list(_CANDIDATES), list[Groups]()
        self._due = max(_FIRST_NODES * whole.work_per_node, _FIRST_WORK)
        self.work_in_all = 0
        self.is_exhausted = False  # whether a grouping had nothing left to split

    @property
    def bound(self) -> float:
        return min((each.bound for each in self._candidates), default=np.inf)

    @property
    def work(self) -> int:
        """The work that one candidate has had."""
        return min((each.work for each in self._candidates), default=0)

    @property
    def bytes_used(self) -> int:
        return sum(each.bytes_used for each in self._candidates)

    def grow(self, threads: Threads) -> None:
        problem, network = self._whole.problem, self._whole.network
        if self._untried:
            count, by_influence = self._untried.pop()
            group = group_of_each(network, count, self._rng)
            self._candidates.append(Groups(problem, network, group, by_influence=by_influence))
        behind = min(self._candidates, key=lambda each: each.work)
        before = behind.work
        behind.grow(threads)
        self.work_in_all += behind.work - before
        self.is_exhausted = behind.work == before and not threads.halted()
        if self.work >= self._due and not self._untried:
            self._candidates.sort(key=lambda each: each.bound)
            del self._candidates[(len(self._candidates) + 1) // 2 :]
            self._due *= 2


def group_of_each(network: ReducedNetwork, count: int, rng: np.random.Generator) -> Ints:
    """By k-means, so that testpoints which hear the same stations are together."""
    heard = sparse.csr_array(network.snr / _FAINT_SNR).log1p()
    heard = sparse.diags_array(1 / (np.sqrt(heard.power(2).sum(axis=1)) + 1e-12)) @ heard
    sample = heard[rng.permutation(heard.shape[0])[:_SAMPLED_TESTPOINTS]].toarray()
    with warnings.catch_warnings(), np.errstate(invalid="ignore"):
        warnings.simplefilter("ignore")  # A group may be empty, which does no harm.
        centres = kmeans2(sample, count, minit="++", seed=rng)[0]
    return np.argmax(2 * (heard @ centres.T) - (centres**2).sum(axis=1), axis=1)
