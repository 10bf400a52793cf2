"""The yardstick: the paper's formulas for the base instance, term by term, through `dblquad`."""

import math

SHAPE = 2.1013490946885427  # the Weibull shape with a CV of 0.5
SCALE_X, SCALE_H = (mean / math.gamma(1 + 1 / SHAPE) for mean in (900, 100))
C_I, C_P, C_C = 100, 1000, 100_000


def density(t, scale):
    return SHAPE / scale * (t / scale) ** (SHAPE - 1) * math.exp(-((t / scale) ** SHAPE))


def alpha(t):
    return 0.05 + 0.5 * min(t / 900, 1)


def beta(progress):
    return 0.05 + 0.95 / (1 + math.exp(5 + 2 * math.log(progress)))


def literal_evaluation(M=6, T=52.0):
    """Cost rate, cycle length and failure rate by section 3.1 of Driessen et al. (2017)."""
    # Imported late, so that the benchmarks can first limit NumPy to one thread.
    from scipy.integrate import dblquad

    def no_alarm(count):
        return math.prod(1 - alpha(n * T) for n in range(1, count + 1))

    def sound(t):
        return math.exp(-((t / SCALE_X) ** SHAPE))

    def path(i, last_miss, low, high, factor=lambda x, h: 1.0):
        """A defect in interval i, missed up to inspection `last_miss`, failing between two ages."""

        def integrand(h, x):
            missed = math.prod(beta((k * T - x) / h) for k in range(i, last_miss + 1))
            return missed * factor(x, h) * density(h, SCALE_H) * density(x, SCALE_X)

        value, _ = dblquad(integrand, (i - 1) * T, i * T, lambda x: max(low - x, 0), lambda x: high - x)
        return no_alarm(i - 1) * value

    replaced = [(M - 1, M * T, sound(M * T) * no_alarm(M - 1))]
    replaced += [(j, j * T, sound(j * T) * alpha(j * T) * no_alarm(j - 1)) for j in range(1, M)]
    cost = length = failures = 0.0
    for i in range(1, M + 1):
        for j in range(i - 1, M):
            chance = path(i, j, j * T, (j + 1) * T)
            failures += chance
            cost += (j * C_I + C_C) * chance
            length += path(i, j, j * T, (j + 1) * T, lambda x, h: x + h)
        for j in range(i, M):
            found = path(i, j - 1, j * T, math.inf, lambda x, h, j=j: 1 - beta((j * T - x) / h))
            replaced.append((j, j * T, found))
        replaced.append((M - 1, M * T, path(i, M - 1, M * T, math.inf)))
    for inspections, age, chance in replaced:
        cost += (inspections * C_I + C_P) * chance
        length += age * chance
    return cost / length, length, failures / length
