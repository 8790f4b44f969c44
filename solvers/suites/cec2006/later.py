"""g14 to g24, which the competition added."""

import math

import numpy as np

from solvers.arrays import Vector
from solvers.steps import inner
from solvers.suites.terms import sum_of

_G14_C = np.array([-6.089, -17.164, -34.054, -5.914, -24.721, -14.986, -24.1, -10.708, -26.662, -22.179])

#: The ranges of y1 to y17.
_G16_RANGES = np.array(
    [
        *[(213.1, 405.23), (17.505, 1053.6667), (11.275, 35.03), (214.228, 665.585), (7.458, 584.463)],
        *[(0.961, 265.916), (1.612, 7.046), (0.146, 0.222), (107.99, 273.366), (922.693, 1286.105)],
        *[(926.832, 1444.046), (18.766, 537.141), (1072.163, 3247.039), (8961.448, 26844.086)],
        *[(0.063, 0.386), (71084.33, 140_000), (2_802_713, 12_146_108)],
    ]
)

#: One row a constraint, so the transpose of the printed a.
_G19_A = np.array(
    [
        (-16, 0, -3.5, 0, 0, 2, -1, -1, 1, 1),
        (2, -2, 0, -2, -9, 0, -1, -2, 2, 1),
        (0, 0, 2, 0, -2, -4, -1, -3, 3, 1),
        (1, 0.4, 0, -4, 1, 0, -1, -2, 4, 1),
        (0, 2, 0, -1, -2.8, 0, -1, -1, 5, 1),
    ]
)
_G19_B = np.array([-40, -2, -0.25, -4, -4, -1, -40, -60, 5, 1])
_G19_C = np.array(
    [
        (30.0, -20, -10, 32, -10),
        (-20, 39, -6, -31, 32),
        (-10, -6, 10, -6, -10),
        (32, -31, -6, 39, -20),
        (-10, 32, -10, -20, 30),
    ]
)
_G19_D = np.array([4.0, 8, 10, 6, 2])
_G19_E = np.array([-15.0, -27, -36, -18, -12])

_G20_A = np.array([0.0693, 0.0577, 0.05, 0.2, 0.26, 0.55, 0.06, 0.1, 0.12, 0.18, 0.1, 0.09])
_G20_B = np.array([44.094, 58.12, 58.12, 137.4, 120.9, 170.9, 62.501, 84.94, 133.425, 82.507, 46.07, 60.097])
_G20_C = np.array([123.7, 31.7, 45.7, 14.7, 84.7, 27.7, 49.7, 7.1, 2.1, 17.7, 0.85, 0.64])
_G20_D = np.array([31.244, 36.12, 34.784, 92.7, 82.7, 91.6, 56.708, 82.7, 80.8, 64.517, 49.4, 49.1])
_G20_E = np.array([0.1, 0.3, 0.4, 0.3, 0.6, 0.3])


@inner
def g14(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    g[0] = x1 + 2 * x2 + 2 * x3 + x6 + x10 - 2
    g[1] = x4 + 2 * x5 + x6 + x7 - 1
    g[2] = x3 + x7 + x8 + 2 * x9 + x10 - 1
    f, total = 0.0, sum_of(x)
    for i in range(x.size):
        if x[i] > 0:  # x log x tends to 0
            f += x[i] * (_G14_C[i] + math.log(x[i]) - math.log(total))
    return f


@inner
def g15(x: Vector, g: Vector) -> float:
    x1, x2, x3 = x
    g[0], g[1] = x1**2 + x2**2 + x3**2 - 25, 8 * x1 + 14 * x2 + 7 * x3 - 56
    return 1000 - x1**2 - 2 * x2**2 - x3**2 - x1 * x2 - x1 * x3


@inner
def g16(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    y1 = x2 + x3 + 41.6
    y2 = 12.5 / (0.024 * x4 - 4.62) + 12
    y3 = (0.0003535 * x1**2 + 0.5311 * x1 + 0.08705 * y2 * x1) / (0.052 * x1 + 78 + 0.002377 * y2 * x1)
    y4 = 19 * y3
    c4 = 0.04782 * (x1 - y3) + 0.1956 * (x1 - y3) ** 2 / x2 + 0.6376 * y4 + 1.594 * y3
    y5 = (x1 - y3 - y4) * (0.95 - c4 / (100 * x2))
    y6 = x1 - y5 - y4 - y3
    c8 = 0.995 * (y5 + y4)
    y7, y8 = c8 / y1, c8 / 3798
    y9 = 96.82 / (y7 - 0.0663 * y7 / y8 - 0.3153) + 0.321 * y1
    y10 = 1.29 * y5 + 1.258 * y4 + 2.29 * y3 + 1.71 * y6
    y11 = 1.71 * x1 - 0.452 * y4 + 0.58 * y3
    c12 = 0.995 * y10 + 1998
    y12 = 12.3 / 752.3 * x1 + 1.75 * y2 * 0.995 * x1 / c12
    y13 = c12 - 1.75 * y2
    y14 = 3623 + 64.4 * x2 + 58.4 * x3 + 146_312 / (y9 + x5)
    y15 = y13 / (0.995 * y10 + 60.8 * x2 + 48 * x4 - 0.1121 * y14 - 5095)
    y16 = 148_000 - 331_000 * y15 + 40 * y13 - 61 * y15 * y13
    y17 = 14_130_000 - 1328 * y10 - 531 * y11 + (2324 * y10 - 28_740_000 * y2) / c12
    g[0], g[1] = 0.28 / 0.72 * y5 - y4, x3 - 1.5 * x2
    g[2], g[3] = 3496 * y2 / c12 - 21, 110.6 + y1 - 62_212 / (y9 + x5)
    for k, y in enumerate((y1, y2, y3, y4, y5, y6, y7, y8, y9, y10, y11, y12, y13, y14, y15, y16, y17)):
        g[4 + 2 * k], g[5 + 2 * k] = _G16_RANGES[k, 0] - y, y - _G16_RANGES[k, 1]
    c15, c16 = y13 / y15 - y13 / 0.52, 1.104 - 0.72 * y15
    f = 0.000117 * y14 + 0.1365 + 0.00002358 * y13 + 0.000001502 * y16 + 0.0321 * y12 + 0.004324 * y5
    return f + 0.0001 * c15 / c16 + 37.48 * y2 / c12 - 0.0000005843 * y17


@inner
def g17(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6 = x
    coupling, own = x3 * x4 / 131.078, 0.90798 / 131.078
    g[0] = 300 - x1 - coupling * math.cos(1.48477 - x6) + own * x3**2 * math.cos(1.47588)
    g[1] = -x2 - coupling * math.cos(1.48477 + x6) + own * x4**2 * math.cos(1.47588)
    g[2] = -x5 - coupling * math.sin(1.48477 + x6) + own * x4**2 * math.sin(1.47588)
    g[3] = 200 - coupling * math.sin(1.48477 - x6) + own * x3**2 * math.sin(1.47588)
    return (30 if x1 < 300 else 31) * x1 + (28 if x2 < 100 else 29 if x2 < 200 else 30) * x2


@inner
def g18(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    g[0], g[1], g[2] = x3**2 + x4**2 - 1, x9**2 - 1, x5**2 + x6**2 - 1
    g[3] = x1**2 + (x2 - x9) ** 2 - 1
    g[4] = (x1 - x5) ** 2 + (x2 - x6) ** 2 - 1
    g[5] = (x1 - x7) ** 2 + (x2 - x8) ** 2 - 1
    g[6] = (x3 - x5) ** 2 + (x4 - x6) ** 2 - 1
    g[7] = (x3 - x7) ** 2 + (x4 - x8) ** 2 - 1
    g[8] = x7**2 + (x8 - x9) ** 2 - 1
    g[9], g[10], g[11], g[12] = x2 * x3 - x1 * x4, -x3 * x9, x5 * x9, x6 * x7 - x5 * x8
    return -0.5 * (x1 * x4 - x2 * x3 + x3 * x9 - x5 * x9 + x5 * x8 - x6 * x7)


@inner
def g19(x: Vector, g: Vector) -> float:
    f, y = 0.0, x[10:]
    for j in range(5):
        coupled = 0.0
        for i in range(5):
            coupled += _G19_C[i, j] * y[i]
        f += coupled * y[j] + 2 * _G19_D[j] * y[j] ** 3
        g[j] = -2 * coupled - 3 * _G19_D[j] * y[j] ** 2 - _G19_E[j]
        for i in range(10):
            g[j] += _G19_A[j, i] * x[i]
    for i in range(10):
        f -= _G19_B[i] * x[i]
    return f


@inner
def g20(x: Vector, g: Vector) -> float:
    f = liquid = vapour = volume = 0.0
    for i in range(12):
        f += _G20_A[i] * (x[i] + x[i + 12])
        liquid += x[i] / _G20_B[i]
        vapour += x[i + 12] / _G20_B[i]
        volume += x[i] / _G20_D[i]
    total = sum_of(x)
    for k in range(6):
        i = k if k < 3 else k + 3
        g[k] = (x[i] + x[i + 12]) / (total + _G20_E[k])
    for i in range(12):
        g[6 + i] = (x[i + 12] / vapour - _G20_C[i] * x[i] / (40 * liquid)) / _G20_B[i]
    g[18], g[19] = total - 1, volume + 0.7302 * 530 * 14.7 / 40 * vapour - 1.671
    return f


@inner
def g21(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7 = x
    g[0] = 35 * x2**0.6 + 35 * x3**0.6 - x1
    g[1] = -300 * x3 + 7500 * x5 - 7500 * x6 - 25 * x4 * x5 + 25 * x4 * x6 + x3 * x4
    g[2] = 100 * x2 + 155.365 * x4 + 2500 * x7 - x2 * x4 - 25 * x4 * x7 - 15536.5
    g[3], g[4], g[5] = math.log(900 - x4) - x5, math.log(x4 + 300) - x6, math.log(700 - 2 * x4) - x7
    return x1


@inner
def g22(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17, x18, x19, x20, x21, x22 = x
    g[0] = x2**0.6 + x3**0.6 + x4**0.6 - x1
    g[1], g[2], g[3] = x5 - 1e5 * x8 + 1e7, x6 + 1e5 * x8 - 1e5 * x9, x7 + 1e5 * x9 - 5e7
    g[4], g[5], g[6] = x5 + 1e5 * x10 - 3.3e7, x6 + 1e5 * x11 - 4.4e7, x7 + 1e5 * x12 - 6.6e7
    g[7], g[8], g[9] = x5 - 120 * x2 * x13, x6 - 80 * x3 * x14, x7 - 40 * x4 * x15
    g[10], g[11] = x8 - x11 + x16, x9 - x12 + x17
    g[12], g[13], g[14] = math.log(x10 - 100) - x18, math.log(300 - x8) - x19, math.log(x16) - x20
    g[15], g[16] = math.log(400 - x9) - x21, math.log(x17) - x22
    g[17] = -x8 - x10 + x13 * x18 - x13 * x19 + 400
    g[18] = x8 - x9 - x11 + x14 * x20 - x14 * x21 + 400
    g[19] = x9 - x12 - 4.60517 * x15 + x15 * x22 + 100
    return x1


@inner
def g23(x: Vector, g: Vector) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    g[0], g[1] = x9 * x3 + 0.02 * x6 - 0.025 * x5, x9 * x4 + 0.02 * x7 - 0.015 * x8
    g[2], g[3] = x1 + x2 - x3 - x4, 0.03 * x1 + 0.01 * x2 - x9 * (x3 + x4)
    g[4], g[5] = x3 + x6 - x5, x4 + x7 - x8
    return -9 * x5 - 15 * x8 + 6 * x1 + 16 * x2 + 10 * (x6 + x7)


@inner
def g24(x: Vector, g: Vector) -> float:
    x1, x2 = x
    g[0] = -2 * x1**4 + 8 * x1**3 - 8 * x1**2 + x2 - 2
    g[1] = -4 * x1**4 + 32 * x1**3 - 88 * x1**2 + 96 * x1 + x2 - 36
    return -x1 - x2
