"""The weighted iteration with its two recurrences done plainly, in O(g h)."""

import numpy as np
from scipy.signal import lfilter

from queuecli.numerics import substitution


def uniform_steps(longest_gap, longest_service):
    """The law of service - gap, and the depth g of its lowest value."""
    steps = np.arange(1 - longest_gap, longest_service)
    pairs = np.minimum(longest_service, longest_gap + steps) - np.maximum(steps, 0)
    return pairs / (longest_gap * longest_service), longest_gap - 1


def divide_by_filter(numerator, denominators):
    return np.array([lfilter([1.0], row, numerator) for row in denominators])


def divide_by_dot_products(numerator, denominators):
    """One dot product for each term, as the thesis's programs do."""
    quotients = np.zeros((len(denominators), numerator.size))
    for quotient, row in zip(quotients, denominators, strict=True):
        feedback, order = row[:0:-1] / -row[0], row.size - 1
        history = np.r_[np.zeros(order), numerator / row[0]]
        for n in range(numerator.size):
            history[order + n] += feedback.dot(history[n : order + n])
        quotient[:] = history[order:]
    return quotients


DIVISIONS = (divide_by_filter, divide_by_dot_products)


def plain_mean_wait(longest_gap, longest_service, divide, eps):
    probs, g = uniform_steps(longest_gap, longest_service)
    return substitution.weighted(probs, g, np.array([0.5]), eps, divide)[0].mean_maximum


def loosest_eps(longest_gap, longest_service, exact):
    """The stopping rule at which the iteration first has the mean wait to 1e-10."""
    probs, g = uniform_steps(longest_gap, longest_service)
    for eps in 10.0 ** -np.arange(6, 19, 0.5):
        mean = substitution.weighted(probs, g, np.array([0.5]), eps)[0].mean_maximum
        if abs(mean / exact - 1) < 1e-10:
            return eps
    raise AssertionError("the iteration never agrees with the factorisation")
