"""The paper's test (6.1) for every letter in every pair of documents."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.paper.normality import ks_p
from samehand.paper.summaries import KS_DISTANCE, MEAN, VARIANCE, Summaries
from samehand.paper.welch import Floats, Moments, log10_density, log10_tails, welch_t


@dataclass(frozen=True, eq=False)
class LetterTests:
    """``tested`` is (pairs, letters). The other fields hold one value for each test, in its row-major order.

    ``reference`` is the document whose own scores are the first sample of (6.1). ``effect`` is the mean score
    across the documents over the mean within the reference, less one. ``ks_p_within`` and ``ks_p_across`` are
    the checks of normality of the two samples.
    """

    tested: NDArray[np.bool_]
    reference: NDArray[np.intp]
    effect: Floats
    t: Floats
    freedom: Floats
    log10_p: Floats
    log10_density: Floats
    ks_p_within: Floats
    ks_p_across: Floats

    def by_pair(self, values: Floats, missing: float) -> Floats:
        """One value for each test, laid out as (pairs, letters)."""
        table = np.full(self.tested.shape, missing)
        table[self.tested] = values
        return table


def run_tests(cells: Summaries) -> LetterTests:
    """Test each letter that allows it.

    The reference is the earlier document of the pair, as in the paper. Its scores have no variance unless it
    holds the letter three times, so failing that the later document is the reference, and failing both the
    letter is not tested. Nor is it when neither sample varies, as with copies of one image: (6.1) would
    divide by zero, and copies say nothing of how much a hand varies.
    """
    has_variance = np.isfinite(cells.within[..., VARIANCE])
    references = np.where(has_variance[cells.first], cells.first[:, None], cells.second[:, None])
    spread = np.take_along_axis(cells.within[..., VARIANCE], references, axis=0) + cells.across[..., VARIANCE]
    tested = spread > 0
    reference, letter = references[tested], np.nonzero(tested)[1]
    own, shared = cells.within[reference, letter], cells.across[tested]
    within = Moments(cells.within_size[reference, letter].astype(float), own[:, MEAN], own[:, VARIANCE])
    across = Moments(cells.across_size[tested].astype(float), shared[:, MEAN], shared[:, VARIANCE])
    t, freedom = welch_t(within, across)
    return LetterTests(
        tested=tested,
        reference=reference,
        effect=across.mean / np.where(within.mean > 0, within.mean, np.nan) - 1,
        t=t,
        freedom=freedom,
        log10_p=log10_tails(t, freedom),
        log10_density=log10_density(t, freedom),
        ks_p_within=ks_p(cells.within[..., KS_DISTANCE], cells.within_size)[reference, letter],
        ks_p_across=ks_p(shared[:, KS_DISTANCE], across.size),
    )
