"""The feature selector for scikit-learn."""

import numbers
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import validation

from ._call import call
from ._errors import InputError
from ._results import Reply, Result
from ._tables import Floats, to_table

Sites = Iterable[Hashable] | None


class MaxEntropySelector(SelectorMixin, BaseEstimator):  # type: ignore[misc]
    """Selects the columns that together carry the most information. It needs no target.

    Parameters
    ----------
    n_features_to_select : int, float or None
        A count, a share of the columns, or None for half of them.
    method : "solve" or "heuristic"
        Whether to prove the optimum, which can take long, or to find a good subset fast.
    criterion, targets, keep, exclude, correlation, shrinkage, missing, time_limit, threads
        As for `mesp.solve`. A missing reading is NaN.
    options : dict or None
        Further keywords of `mesp.solve`, such as sites and require.

    Attributes
    ----------
    support_ : array of bool
        Which columns were chosen.
    result_ : Result or None
        With the status and the bounds; None if every column was asked for.
    coef_, intercept_ : arrays
        All columns are estimated as `chosen @ coef_.T + intercept_`.
    """

    def __init__(
        self,
        n_features_to_select: int | float | None = None,
        *,
        method: str = "solve",
        criterion: str | None = None,
        targets: Sites = None,
        keep: Sites = None,
        exclude: Sites = None,
        correlation: bool = False,
        shrinkage: float | str | None = None,
        missing: str | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        options: Mapping[str, object] | None = None,
    ) -> None:
        self.n_features_to_select = n_features_to_select
        self.method = method
        self.criterion = criterion
        self.targets = targets
        self.keep = keep
        self.exclude = exclude
        self.correlation = correlation
        self.shrinkage = shrinkage
        self.missing = missing
        self.time_limit = time_limit
        self.threads = threads
        self.options = options

    def fit(self, X: ArrayLike, y: object = None) -> "MaxEntropySelector":
        """Chooses columns from readings, with a row for each time. It ignores y."""
        if self.method not in ("solve", "heuristic"):
            raise InputError(f'`method` is {self.method!r}; use "solve" or "heuristic"')
        readings = self._validate(X, ensure_min_samples=2)
        n = readings.shape[1]
        s = self._size(n)
        self.result_: Result | None = None
        self.coef_: Floats = np.eye(s)
        self.intercept_: Floats = np.zeros(n)
        self.support_ = np.full(n, s == n)
        if s == n and self.exclude is None and self.targets is None and not self.options:
            return self
        table = to_table("data", readings)
        if hasattr(self, "feature_names_in_"):
            table.columns = [{"name": name} for name in table.spell(self.feature_names_in_)]
            table.plain = True
        own = ("n_features_to_select", "method", "options")
        keywords = {
            name: value for name, value in self.get_params(deep=False).items()
            if name not in own and value is not None
        }
        keywords.update(self.options or {}, data=table, s=s, observations=True)
        call(self.method, keywords, False, {"predictor": True}, self._adopt)
        return self

    def _adopt(self, reply: Reply) -> Result:
        self.result_ = result = reply.result(Result)
        predictor = reply.event.get("predictor")
        if predictor is None:
            raise InputError(f"no subset was found: the status is {result.status!r}")
        self.support_[:] = False
        self.support_[result.selected] = True
        self.coef_ = np.array(predictor["weights"], dtype=np.float64).T
        self.intercept_ = np.array(predictor["intercepts"], dtype=np.float64)
        return result

    def _size(self, n: int) -> int:
        wanted = self.n_features_to_select
        if wanted is None:
            return max(1, n // 2)
        if isinstance(wanted, numbers.Integral) and 1 <= wanted <= n:
            return int(wanted)
        if isinstance(wanted, float) and 0 < wanted <= 1:
            return max(1, int(wanted * n))
        raise InputError(
            f"`n_features_to_select` is {wanted!r}, and X has {n} feature(s); "
            "give a count up to that, or a share in (0, 1]"
        )

    def predict(self, X: ArrayLike) -> Floats:
        """Estimates all columns from the chosen ones, by their conditional means.

        X has either all columns, of which only the chosen are read, or just the chosen, as
        `transform` gives them. A row that lacks one of those is NaN, and so is a column that
        was dropped for its gaps.
        """
        validation.check_is_fitted(self, "support_")
        readings = self._check(X)
        chosen = self.coef_.shape[1]
        if readings.shape[1] != chosen or chosen == len(self.support_):
            readings = self._validate(X, reset=False)[:, self.support_]
        elif hasattr(self, "feature_names_in_") and hasattr(X, "columns"):
            names, given = list(self.get_feature_names_out()), list(getattr(X, "columns"))
            if set(given) != set(names):
                raise InputError(f"X has the columns {given}, and the chosen ones are {names}")
            readings = readings[:, [given.index(name) for name in names]]
        estimates: Floats = readings @ self.coef_.T + self.intercept_
        estimates[:, self.support_] = readings
        return estimates

    def _check(self, X: ArrayLike) -> Floats:
        checked: Floats = validation.check_array(X, **_CHECKS)
        return checked

    def _validate(self, X: ArrayLike, **checks: object) -> Floats:
        validate = getattr(validation, "validate_data", None) or type(self)._validate_data
        validated: Floats = validate(self, X, **_CHECKS, **checks)
        return validated

    def _get_support_mask(self) -> NDArray[np.bool_]:
        validation.check_is_fitted(self, "support_")
        return self.support_

    def _more_tags(self) -> dict[str, object]:
        return {"allow_nan": True, "preserves_dtype": [np.float64, np.float32]}

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


# scikit-learn 1.6 brought validate_data, and renamed the keyword.
_FINITE = "ensure_all_finite" if hasattr(validation, "validate_data") else "force_all_finite"
_CHECKS = {"dtype": np.float64, _FINITE: "allow-nan"}
