"""The charge for a lognormal loss."""

from qis_workbook.authoring import Expr, exp, ln, normal_quantile, sqrt


def lognormal_factor(deviation: Expr, confidence: Expr | float = 0.995) -> Expr:
    """ρ(σ): by how much the quantile of a lognormal loss with mean 1 and deviation σ exceeds that mean."""
    second_moment = 1 + deviation**2
    return exp(normal_quantile(confidence) * sqrt(ln(second_moment))) / sqrt(second_moment) - 1
