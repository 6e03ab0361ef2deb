"""The base class of the results of hypothesis tests."""

from fracts.base._summary import Table, format_number, format_pvalue


class HypothesisTestResults:
    """A statistic, its p-value and the hypotheses.

    A test that rests on a regression lists this class before ``Results``.
    """

    stat: float
    pvalue: float
    critical_values: dict[str, float]
    null_hypothesis: str
    alternative_hypothesis: str

    def _hypothesis_facts(self, alpha: float) -> list[tuple[str, str]]:
        verdict = "rejected" if self.pvalue < alpha else "not rejected"
        return [
            ("Null hypothesis", self.null_hypothesis),
            ("Alternative", self.alternative_hypothesis),
            ("Conclusion", f"the null is {verdict} at the {100 * alpha:g}% level"),
        ]

    def _statistic_table(self, name: str) -> Table:
        header = ["", "statistic", "p-value"]
        header += [f"{level} crit." for level in self.critical_values]
        row = [name, format_number(self.stat, 3), format_pvalue(self.pvalue)]
        row += [format_number(value, 3) for value in self.critical_values.values()]
        return Table([row], header)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: stat={self.stat:.4f}, pvalue={self.pvalue:.4f}, "
            f"null: {self.null_hypothesis}>"
        )
