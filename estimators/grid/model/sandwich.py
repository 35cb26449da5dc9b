"""What the residuals say of a kriging variance.

Kriging gives all sites of a stratum one variance, but counts vary more where they are high, and the
sites of one block share more than a covariance knows. So each sampling unit is predicted from the
others. Its residuals e, weighted by the kriging weights λ, give the factor Σ(λ′e)² / Σ E(λ′e)².
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from estimators.core.arrays import FloatArray
from estimators.grid.model.kriging import Kriging
from estimators.grid.model.stratum import Block
from estimators.inference.satterthwaite import df_of_squares


@dataclass(frozen=True, eq=False)
class Sandwich:
    kriging: Kriging

    def blocks(self, shares: FloatArray) -> tuple[Block, Block]:
        """The animals on a share of each site, with the model's variance and with the residuals'."""
        block, weights = self.kriging.weighted_block(shares)
        if self.kriging.stratum.flown.all():
            return block, block
        return self._with_residuals(block, weights, self._df)

    def contrast(self, design: FloatArray) -> tuple[Block, Block]:
        """The same for a weighted sum of the coefficients."""
        kriging, flown = self.kriging, self.kriging.stratum.flown
        weights, multipliers = kriging.solution(np.zeros(flown.sum()), design)
        block = Block(
            float(design @ kriging.coefficients), float(design @ multipliers),
            (weights * kriging.mean[flown]) @ kriging.detection.loadings,
        )  # fmt: skip
        return self._with_residuals(block, weights, float(max(flown.sum() - len(design), 1)))

    def _with_residuals(self, block: Block, weights: FloatArray, df: float) -> tuple[Block, Block]:
        errors, expected = self._errors(weights)
        modelled = replace(block, df=df)
        if expected <= 0:
            return modelled, modelled
        errors *= np.sqrt(block.own_variance / expected)
        variance = block.variance - block.own_variance + errors @ errors
        by_group = self.kriging.stratum.by_group(errors)
        return modelled, Block(
            block.total, variance, block.loadings, df_of_squares(errors**2), by_group
        )

    @cached_property
    def _df(self) -> float:
        weights = self.kriging.weighted_block(np.ones(len(self.kriging.stratum.rows)))[1]
        return df_of_squares(self._errors(weights)[0] ** 2)

    def _errors(self, weights: FloatArray) -> tuple[FloatArray, float]:
        """λ′e for each sampling unit, and the sum of squares that the model expects."""
        residuals, covariance = self._held_out
        errors = self.kriging.stratum.in_units(weights * residuals)
        return errors, float(weights @ (covariance @ weights))

    @cached_property
    def _held_out(self) -> tuple[FloatArray, sparse.csr_array]:
        """The residuals in density, and their covariance within units."""
        stratum = self.kriging.stratum
        if not stratum.groups:
            areas = stratum.areas[stratum.flown]
            residuals, variance = np.nan_to_num(self.kriging.leave_one_out)
            return residuals / areas, sparse.diags_array(variance / areas**2, format="csr")
        order = stratum.groups.labels.argsort(kind="stable")
        members = np.split(order, np.bincount(stratum.groups.labels).cumsum()[:-1])
        residuals, covariances = zip(*self.kriging.leave_groups_out(members), strict=True)
        back = order.argsort()
        covariance = sparse.csr_array(sparse.block_diag([*map(sparse.coo_array, covariances)]))
        return np.concatenate(residuals)[back], covariance[back][:, back]
