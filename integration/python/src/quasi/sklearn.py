"""quasi's families as a scikit-learn clusterer."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ._analyze import analyze
from ._settings import Settings

__all__ = ["FamilyClustering"]


class FamilyClustering(ClusterMixin, BaseEstimator):
    """Finds the families of binary rows, dense or sparse, without being told how many. An outlier's label is -1.

    families is "auto" or a number. agreement is the share of a family that must agree on a variable of its pattern.
    With symmetric, a row and its complement are the same. n_jobs limits the threads, which by default are all.

    After `fit` it has `labels_`, `cluster_centers_` (each family's consensus) and `result_`, a `quasi.Result`.
    """

    def __init__(
        self,
        families: int | Literal["auto"] = "auto",
        *,
        agreement: float = 0.9,
        symmetric: bool = False,
        n_jobs: int | None = None,
    ) -> None:
        self.families = families
        self.agreement = agreement
        self.symmetric = symmetric
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the families. A row of the weight w counts as w copies, and y is ignored."""
        X = validate_data(self, X, accept_sparse=True)
        settings = Settings(families=self.families, agreement=self.agreement, symmetric=self.symmetric)
        if self.n_jobs is not None and self.n_jobs > 0:
            settings["workers"] = self.n_jobs
        self.result_ = analyze(X, weights=sample_weight, names=getattr(self, "feature_names_in_", None), **settings)
        self.labels_ = self.result_.labels
        centers = [family.center for family in self.result_.families]
        self.cluster_centers_ = np.array(centers, np.bool_).reshape(-1, X.shape[1])
        return self

    def predict(self, X: Any) -> NDArray[np.intp]:
        """Return the label of the family that each row fits, or -1."""
        check_is_fitted(self)
        return self.result_.predict(validate_data(self, X, accept_sparse=True, reset=False))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
