"""The plants and the loop in SciPy, written from their equations and not from hilt's code."""
import numpy as np
from scipy import integrate, linalg, optimize, signal


def ball_beam(x, u):
    m, r, jb, j, g = 0.9048, 0.03, 0.000326, 0.0676, 9.81
    p, v, a, w = x
    return [
        v,
        (m * p * w**2 - m * g * np.sin(a)) / (jb / r**2 + m),
        w,
        (u[0] - 2 * m * p * v * w - m * g * p * np.cos(a)) / (m * p**2 + j + jb),
    ]


def cart_pendulum(x, u):
    big, m, length, g = 2, 1, 0.75, 9.81
    _, v, a, w = x
    coupling = -m * length * np.cos(a)
    forces = [u[0] - m * length * w**2 * np.sin(a), m * g * length * np.sin(a)]
    cart, swing = np.linalg.solve([[big + m, coupling], [coupling, m * length**2]], forces)
    return [v, cart, w, swing]


def proof_mass(x, u):
    big, k, m, j, e = 1.3608, 186.3, 0.096, 0.0002175, 0.0592
    q, v, a, w = x
    coupling = m * e * np.cos(a)
    forces = [m * e * w**2 * np.sin(a) - k * q, u[0]]
    cart, turn = np.linalg.solve([[big + m, coupling], [coupling, j + m * e**2]], forces)
    return [v, cart, w, turn]


def pendulum(x, u):
    return [x[1], u[0] - 3 * np.sin(x[0])]


def robot_joint():
    n = 200
    inertia, damping = 9.536e-4 * n**2 + 0.113, 8.416e-4 * n**2 + 3.237
    return (
        [
            [0, 1, 0],
            [0, -damping / inertia, n * 0.4943 / inertia],
            [0, -0.4968 * n / 0.0006, -1.4 / 0.0006],
        ],
        [[0], [0], [1 / 0.0006]],
    )


def linearised(equations, x, u):
    """By complex steps, which are exact."""
    point = np.concatenate([x, u]).astype(complex)
    columns = [
        np.imag(equations(*np.split(point + 1e-30j * step, [len(x)]))) / 1e-30
        for step in np.eye(len(point))
    ]
    return np.split(np.array(columns).T, [len(x)], axis=1)


SPRING = ([[0, 1], [-10, -1]], [[0], [1]])
SERVO = ([[0, 1, 0], [0, -1, 2], [0, 0, -2]], [[0], [0], [1]])
BALL_BEAM = linearised(ball_beam, np.zeros(4), [0])
TWO_MASS = (
    [[0, 1, 0, 0], [-15, -0.75, 5, 0.25], [0, 0, 0, 1], [10, 0.5, -10, -0.5]],
    [[0, 0], [1 / 40, 0], [0, 0], [0, 1 / 20]],
)


def sampled(plant, period):
    a, b = (np.array(matrix, float) for matrix in plant)
    return signal.cont2discrete((a, b, np.eye(len(a)), 0 * b), period)[:2]


def followed(equations, start, inputs, period):
    """The states under held inputs, from a tight adaptive solution."""
    states = [np.array(start, float)]
    for u in inputs[:-1]:
        states.append(
            integrate.solve_ivp(
                lambda _, x: equations(x, [u]),
                (0, period),
                states[-1],
                "DOP853",
                rtol=1e-13,
                atol=1e-15,
            ).y[:, -1]
        )
    return np.array(states)


def place(a, b, poles, period):
    return signal.place_poles(a, b, np.exp(np.array(poles) * period)).gain_matrix


def static_law(gain):
    """Laws are (A, B, C, D) from the sensors to the commands."""
    gain = np.atleast_2d(gain)
    return np.zeros((0, 0)), np.zeros((0, gain.shape[1])), np.zeros((len(gain), 0)), -gain


def pid_law(kp, ki, kd, lag, period):
    rate = 1 / (lag + period)
    return (
        np.diag([1, 1 - period * rate]),
        np.array([[-period], [period * rate]]),
        np.array([[ki, kd * rate]]),
        np.array([[-kp - ki * period - kd * rate]]),
    )


def observer_law(plant, c, poles, observer_poles, period):
    """A predicting observer, with an integral of each sensor."""
    a, b = sampled(plant, period)
    c = np.array(c, float)
    n, p = len(a), len(c)
    gain = place(
        np.block([[a, np.zeros((n, p))], [-period * c, np.eye(p)]]),
        np.vstack([b, np.zeros((p, b.shape[1]))]),
        poles,
        period,
    )
    correction = place(a.T, c.T, observer_poles, period).T
    change = linalg.block_diag(a - correction @ c, np.eye(p))
    change[:n] -= b @ gain
    return change, np.vstack([correction, -period * np.eye(p)]), -gain, np.zeros((len(gain), p))


class Loop:
    def __init__(self, plant, c, law, period, delay=0):
        self.a, self.b = sampled(plant, period)
        self.c, self.law, self.period, self.delay = np.array(c, float), law, period, delay

    def eigenvalues(self):
        a, b = self.a, self.b
        for _ in range(self.delay):
            m = b.shape[1]
            a = np.block([[a, b], [np.zeros((m, len(a) + m))]])
            b = np.vstack([np.zeros((len(b), m)), np.eye(m)])
        c = np.hstack([self.c, np.zeros((len(self.c), len(a) - len(self.a)))])
        f, g, h, d = self.law
        z = np.linalg.eigvals(np.block([[a + b @ d @ c, b @ h], [g @ c, f]])).astype(complex)
        return np.log(z[abs(z) > 1e-9]) / self.period

    def gain(self, frequency, actuator):
        z = np.exp(1j * frequency * self.period)
        f, g, h, d = self.law
        law = h @ np.linalg.solve(z * np.eye(len(f)) - f, g) + d if len(f) else d
        around = law @ self.c @ np.linalg.solve(z * np.eye(len(self.a)) - self.a, self.b)
        around = around / z**self.delay
        others = np.diag([float(i != actuator) for i in range(len(around))])
        return -np.linalg.solve(np.eye(len(around)) - around @ others, around)[actuator, actuator]

    def margins(self, actuator=0):
        """The least change of gain (dB) and of phase (degrees) that reaches -1."""
        grid = np.geomspace(1e-2, 0.9999 * np.pi / self.period, 1500)

        def at_zeros_of(measure):
            values = [measure(self.gain(w, actuator)) for w in grid]
            found = [
                optimize.brentq(lambda w: measure(self.gain(w, actuator)), *grid[i : i + 2])
                for i in range(len(grid) - 1)
                if values[i] * values[i + 1] < 0
            ]
            return [self.gain(w, actuator) for w in found]

        ends = [self.gain(w, actuator) for w in (1e-5, np.pi / self.period)]
        real = [x for x in at_zeros_of(np.imag) + ends if abs(np.angle(-x)) < 1e-3]
        return (
            min(abs(20 * np.log10(abs(x))) for x in real),
            min(abs(np.angle(-x, deg=True)) for x in at_zeros_of(lambda x: abs(x) - 1)),
        )
